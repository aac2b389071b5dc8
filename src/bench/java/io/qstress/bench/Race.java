package io.qstress.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.qstress.Output;
import io.qstress.api.Results;
import io.qstress.internal.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Times some contenders in turns, so that a drift in the machine's speed touches all alike. */
final class Race {
    static final int ROUNDS = Integer.parseInt(System.getenv().getOrDefault("ROUNDS", "3"));

    /** Starts the launcher without its saved classes, for a peer that has none. */
    static final List<String> UNSAVED = List.of("env", "QSTRESS_PRELOAD=0");

    private final Map<String, Runnable> contenders = new LinkedHashMap<>();
    private final Map<String, List<Double>> seconds = new LinkedHashMap<>();

    Race add(String name, Runnable work) {
        contenders.put(name, work);
        return this;
    }

    /** One round warms up, and is not counted. */
    Race run() {
        contenders.values().forEach(Runnable::run);
        return rounds(ROUNDS);
    }

    Race rounds(int count) {
        for (int round = 0; round < count; round++) {
            contenders.forEach(this::time);
        }
        return this;
    }

    /** Times one more run. A peer that takes minutes gets only this. */
    void time(String name, Runnable work) {
        System.gc();
        long start = System.nanoTime();
        work.run();
        record(name, (System.nanoTime() - start) / 1e9);
    }

    void record(String name, double time) {
        seconds.computeIfAbsent(name, unused -> new ArrayList<>()).add(time);
    }

    /** Prints the median of the rounds' ratios, with the least and the greatest, and returns it. */
    double ratio(String first, String second) {
        List<Double> a = requireNonNull(seconds.get(first));
        List<Double> b = requireNonNull(seconds.get(second));
        List<Double> ratios = IntStream.range(0, Math.max(a.size(), b.size()))
                .mapToObj(i -> a.get(i % a.size()) / b.get(i % b.size()))
                .sorted()
                .toList();
        System.out.printf(
                Locale.ROOT,
                "%-40s %8.4g s / %-36s %8.4g s = %6.3f [%.3f, %.3f]%n",
                first,
                median(a),
                second,
                median(b),
                median(ratios),
                ratios.get(0),
                ratios.get(ratios.size() - 1));
        return median(ratios);
    }

    private static double median(List<Double> values) {
        List<Double> sorted = values.stream().sorted().toList();
        return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
    }

    static void check(boolean right, String what) {
        if (!right) {
            throw new IllegalStateException("Wrong answer: " + what);
        }
    }

    /** Runs a program to its end, and returns what it printed. */
    static String process(String... command) {
        try {
            Path errors = Tables.WORK.resolve("process.log");
            Process process =
                    new ProcessBuilder(command).redirectError(errors.toFile()).start();
            String out = new String(process.getInputStream().readAllBytes(), UTF_8);
            check(process.waitFor() == 0, Files.readString(errors));
            return out;
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** The launcher on a job, whose output goes under its name. */
    static Runnable command(String name, Map<String, ?> job) throws IOException {
        return command(List.of(), name, job);
    }

    static Runnable command(List<String> prefix, String name, Map<String, ?> job) throws IOException {
        Path file = Files.writeString(Tables.WORK.resolve(name + ".json"), Json.compact(job));
        return () -> process(Stream.concat(
                        prefix.stream(),
                        Stream.of(
                                "submit/qstress",
                                "run",
                                file.toString(),
                                "--master=local[2]",
                                "--driver-memory=2g",
                                "--out=" + Tables.WORK.resolve(name),
                                "--overwrite"))
                .toArray(String[]::new));
    }

    static Results results(String name) {
        return Output.results(Tables.spark(), Tables.WORK.resolve(name).toString());
    }

    /** Runs a peer in a JVM that is started as the launcher starts its own. */
    static String peer(String heap, String... arguments) {

        return process(Stream.concat(
                        Stream.of(
                                System.getProperty("java.home") + "/bin/java",
                                "@submit/jvm.options",
                                "-XX:SharedArchiveFile=" + System.getenv("SAVED_CLASSES"),
                                "-Xmx" + heap,
                                Bench.class.getName()),
                        Stream.of(arguments))
                .toArray(String[]::new));
    }
}
