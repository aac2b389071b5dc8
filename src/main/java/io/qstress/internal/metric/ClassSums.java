package io.qstress.internal.metric;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Numbers;
import java.util.Collection;
import java.util.TreeMap;

/** The rows of each predicted class, among the scored ones. */
final class ClassSums implements Sums<ClassSums> {
    static final Kind<ClassSums> KIND = new Kind<>(ClassSums.class, (task, capacity) -> new ClassSums());

    static final int MOST_CLASSES = 1000;

    final TreeMap<String, Share> classes = new TreeMap<>();
    double scored;

    @Override
    public void add(ScoredVariant block, int[] rows, int from, int to) {
        for (int at = from; at < to; at++) {
            int i = rows[at];
            if (block.counts(i)) {
                String now = block.predicted(i);
                String before = block.predictedBefore(i);
                scored += block.weights[i];
                classes.computeIfAbsent(now, unused -> new Share()).add(true, now.equals(before), block.weights[i]);
                if (!now.equals(before)) {
                    classes.computeIfAbsent(before, unused -> new Share()).add(false, true, block.weights[i]);
                }
                checkSize();
            }
        }
    }

    @Override
    public void merge(ClassSums other) {
        other.classes.forEach((name, share) -> classes.merge(name, share, Share::merge));
        scored += other.scored;
        checkSize();
    }

    /** The weight of each of some classes. */
    double[] totals(Collection<String> names) {
        return Numbers.array(names, name -> classes.getOrDefault(name, new Share()).count);
    }

    private void checkSize() {
        if (classes.size() > MOST_CLASSES) {
            throw new InvalidJobException("Cannot count more than " + MOST_CLASSES
                    + " classes: the model's output looks like a quantity. Set model.task = regression.");
        }
    }

    void writeRates(String name, FigureWriter out) {
        out.classes().forEach(own -> out.share(name + "." + own, classes.getOrDefault(own, new Share()), scored));
    }

    void writeFlips(String name, FigureWriter out) {
        double flipped =
                classes.values().stream().mapToDouble(own -> own.gained).sum();
        out.changeRate(name, flipped, scored);
    }
}
