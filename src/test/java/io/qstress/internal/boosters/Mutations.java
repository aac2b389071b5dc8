package io.qstress.internal.boosters;

import io.qstress.internal.trees.TreeScorer;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads and scores seeded mutations of the files in a folder. Anything but a refusal ends it with a stack trace. */
final class Mutations {
    private static final String[] NUMBERS = {
        "-1",
        "0",
        "1",
        "2",
        "99",
        "65536",
        "2147483647",
        "-2147483648",
        "4294967296",
        "1e308",
        "-1e999",
        "NaN",
        "inf",
        "0.5",
        "",
        "[]",
        "{}",
        "null",
        "\"x\""
    };
    private static final Pattern NUMBER = Pattern.compile("-?\\d[\\d.eE-]*");

    private Mutations() {}

    public static void main(String[] arguments) throws IOException {
        int read = 0;
        int refused = 0;
        for (String name :
                List.of("mixed.txt", "softmax.txt", "mixed.json", "dart.json", "mixed.ubj", "softprob.ubj")) {
            String whole = Files.readString(Path.of(arguments[0], name), StandardCharsets.ISO_8859_1);
            Random random = new Random(name.hashCode());
            for (int round = 0; round < Integer.parseInt(arguments[1]); round++) {
                String text = whole;
                for (int changes = 1 + random.nextInt(2); changes > 0; changes--) {
                    text = mutated(text, random);
                }
                try {
                    score(
                            BoosterFileTest.trees(
                                    (round % 4 > 0 ? resized(text) : text).getBytes(StandardCharsets.ISO_8859_1)),
                            random);
                    read++;
                } catch (UnreadableTreesException e) {
                    refused++;
                }
            }
        }
        System.out.println("read " + read + ", refused " + refused);
    }

    private static String mutated(String text, Random random) {
        // LightGBM's parameters fill much of a small file, and hardly any is read.
        int reach =
                text.contains("\nparameters:") && random.nextInt(8) > 0 ? text.indexOf("\nparameters:") : text.length();
        int from = random.nextInt(reach);
        int to = Math.min(text.length(), from + 1 + random.nextInt(40));
        Matcher number = NUMBER.matcher(text);
        return switch (random.nextInt(6)) {
            case 0 -> text.substring(0, from) + text.substring(to);
            case 1 -> text.substring(0, to) + text.substring(from);
            case 2 ->
                text.substring(0, from)
                        + (char) (random.nextBoolean() ? random.nextInt(256) : 255 >> random.nextInt(2))
                        + text.substring(from + 1);
            case 3 ->
                text.substring(0, from)
                        + "[{#$L".substring(random.nextInt(5)).substring(0, 1).repeat(1 << random.nextInt(16))
                        + text.substring(from);
            default ->
                number.find(from)
                        ? text.substring(0, number.start())
                                + NUMBERS[random.nextInt(NUMBERS.length)]
                                + text.substring(number.end())
                        : text;
        };
    }

    /** Mends LightGBM's list of the trees' sizes, which would stop most mutations before the trees are read. */
    private static String resized(String text) {
        int end = text.indexOf("\nend of trees");
        String sizes = Stream.of(text.substring(0, Math.max(0, end)).split("(?=\nTree=)", -1))
                .skip(1)
                .map(tree -> Integer.toString(tree.length()))
                .collect(Collectors.joining(" "));
        return text.replaceFirst("tree_sizes=.*", "tree_sizes=" + sizes);
    }

    private static void score(Trees trees, Random random) {
        double[][][] inputs = new double[trees.inputs().size()][1][];
        Arrays.stream(inputs).forEach(input -> input[0] = new double[] {Double.NaN, 0, 2, random.nextGaussian()});
        for (double[] edges : new double[][] {null, {0.5}}) {
            TreeScorer.plain(trees, new TreeScorer.Request(-1, false, edges))
                    .score(inputs, 4, new double[1][4], new int[1][4]);
        }
    }
}
