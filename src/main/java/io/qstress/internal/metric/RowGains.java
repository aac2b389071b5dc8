package io.qstress.internal.metric;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** A metric that is a mean or a sum over rows, or the root of a mean, as a search reads it: by each row's part, which is its gain. */
public final class RowGains implements Serializable {
    /** The places, among a pass's inputs, of the rows' weights and of their true outcomes. A search's own inputs follow. */
    public static final int WEIGHT = 0;

    public static final int TRUTH = 1;
    public static final int FIRST_OTHER = 2;

    private final String name;
    private final RowParts parts;
    private final int model;
    private final List<ModelTask> tasks;
    private final boolean ofUser;

    private RowGains(String name, RowParts parts, int model, List<ModelTask> tasks, boolean ofUser) {
        this.name = name;
        this.parts = parts;
        this.model = model;
        this.tasks = tasks;
        this.ofUser = ofUser;
    }

    /**
     * The metric that a user means. It refuses one that the job does not have, or that is no total over rows.
     *
     * @param metrics those of each model
     * @param reweights whether the search changes weights, under which no row's score changes
     */
    public static RowGains of(String asked, List<BoundModel> models, List<List<Metric>> metrics, boolean reweights) {
        Map<String, RowGains> searchable = new LinkedHashMap<>();
        Set<String> all = new LinkedHashSet<>();
        for (int m = 0; m < models.size(); m++) {
            for (Metric metric : metrics.get(m)) {
                for (String own : names(metric, models.get(m), asked)) {
                    String name = (m == 0 ? "" : ResultRecords.CHALLENGER + ".") + own;
                    int scored = metric.name().equals(Metrics.DISAGREEMENT) ? 2 : m + 1;
                    List<ModelTask> tasks = Lists.map(models.subList(0, scored), ModelTask::of);
                    RowParts parts = metric.parts().or(() -> CountParts.of(own)).orElse(null);
                    all.add(name);
                    if (parts != null && !(reweights && Metrics.OF_CHANGES.contains(own))) {
                        searchable.put(name, new RowGains(name, parts, m, tasks, metric.isOwn()));
                    }
                }
            }
        }
        Optional<String> found = Names.match(asked, all);
        return found.map(searchable::get)
                .orElseThrow(() -> new InvalidJobException("Cannot search for the worst " + Names.excerpt(asked) + ": "
                        + (found.isEmpty()
                                ? "this job has no such metric"
                                        + (Metrics.needsTruth(asked)
                                                ? ", which needs model.label and a task that suits it"
                                                : "")
                                : reweights && Metrics.OF_CHANGES.contains(Metrics.ofFirstModel(found.get()))
                                        ? "new weights change no row's score"
                                        : "it is not a mean or a sum over rows")
                        + ". These can be searched: "
                        + String.join(
                                ", ",
                                Lists.filter(
                                        searchable.keySet(), name -> !name.startsWith(ResultRecords.CHALLENGER + ".")))
                        + "."));
    }

    /** A metric's names in the results. Where a model does not name its classes, any class may be asked for. */
    private static List<String> names(Metric metric, BoundModel model, String asked) {
        if (!metric.name().equals(Metrics.CLASS_RATES)) {
            return List.of(metric.name());
        }
        String family = Metrics.CLASS_RATES + ".";
        String bare = Metrics.ofFirstModel(asked);
        List<String> classes = model.meaning().classes();
        return Lists.map(
                classes.isEmpty()
                        ? List.of(bare.startsWith(family) ? bare.substring(family.length()) : "CLASS")
                        : classes,
                own -> family + own);
    }

    /** The metric's name in the results. */
    public String name() {
        return name;
    }

    /** The place of the model that the metric is about. */
    public int model() {
        return model;
    }

    /** How many of the job's models must score the rows. */
    public int models() {
        return tasks.size();
    }

    /** Whether the metric is one of the user's own. */
    public boolean isOwn() {
        return ofUser;
    }

    /** The metric, from the weighted mean of the rows' gains and the weight of all rows. */
    public double figure(double meanGain, double weight) {
        return switch (parts.total()) {
            case MEAN -> meanGain;
            case SUM -> meanGain * weight;
            case ROOT_OF_MEAN -> Math.sqrt(meanGain);
        };
    }

    /** The inverse of {@link #figure}. */
    public double meanGain(double figure, double weight) {
        return switch (parts.total()) {
            case MEAN -> figure;
            case SUM -> figure / weight;
            case ROOT_OF_MEAN -> figure * figure;
        };
    }

    /** The gains of a block's rows, by variant and row. A row that takes no part in the metric has NaN. */
    public double[][] in(ScoredBlock block) {
        int size = block.size();
        List<ScoredVariant> scored = Lists.map(tasks, task -> new ScoredVariant(task, false, size));
        for (int m = 0; m < scored.size(); m++) {
            scored.get(m).rival = scored.get(scored.size() - 1 - m);
            scored.get(m).take(block, m, null, m == model && tasks.get(m).labelled() ? block.input(TRUTH) : null);
        }
        int[] rows = IntStream.range(0, size).toArray();
        double[][] gains = new double[block.variants()][size];
        for (int v = 0; v < gains.length; v++) {
            for (ScoredVariant own : scored) {
                own.turnTo(v);
            }
            parts.filler().fill(scored.get(model), rows, 0, size, gains[v]);
            for (int i = 0; i < size; i++) {
                gains[v][i] = Double.isFinite(gains[v][i]) ? gains[v][i] : Double.NaN;
            }
        }
        return gains;
    }
}
