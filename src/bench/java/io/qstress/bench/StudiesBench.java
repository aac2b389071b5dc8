package io.qstress.bench;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Stream;

/** The paper's two studies as whole commands, with 21 values of θ and Shapley effects. */
final class StudiesBench {
    private StudiesBench() {}

    static void run() {
        study("flood", "Q explains", "conf/flood.conf");
        if (Files.exists(Path.of("../shared/data/acoustic.csv"))) {
            study(
                    "acoustic",
                    "AIRFLOW explains",
                    "conf/paper/acoustic.conf",
                    "--set=input.path=../shared/data/acoustic.csv",
                    "--set=model.onnx=../shared/data/acoustic.onnx");
        } else {
            System.out.println("acoustic: skipped, since ../shared/data is absent");
        }
    }

    private static void study(String name, String finding, String... job) {
        long start = System.nanoTime();
        String out = Race.process(Stream.concat(
                        Stream.of("submit/qstress", "run", "--master=local[2]", "--out=" + Tables.WORK.resolve(name)),
                        Stream.of(job))
                .toArray(String[]::new));
        Race.check(out.contains(finding), name);
        System.out.printf(Locale.ROOT, "%s: %.0f s%n", name, (System.nanoTime() - start) / 1e9);
    }
}
