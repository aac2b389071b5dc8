package io.qstress.bench;

import io.qstress.internal.files.Storage;
import io.qstress.internal.projection.PieceSolver;
import io.qstress.internal.projection.Solution;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** The piece solver against the paper's SDP in CVXOPT: each one's median time for a reference piece, on one thread. */
@State(Scope.Thread)
public class SolverBench {
    private static final String PIECES = "src/test/resources/reference/pieces.json";

    @Param("9")
    public int degree;

    private List<double[]> moments = List.of();
    private int next;

    private static List<Node> pieces(int degree) {
        return Storage.read(
                        "file:" + Path.of(PIECES).toAbsolutePath(),
                        new Configuration(),
                        (name, in) -> Node.root(name, Json.read(in)))
                .get("pieces")
                .items()
                .stream()
                .filter(piece -> piece.get("degree").integer() == degree)
                .toList();
    }

    @Setup
    public void load() {
        moments = pieces(degree).stream()
                .map(piece -> piece.get("moments").numbers())
                .toList();
    }

    @Benchmark
    public Solution solve() {
        next = (next + 1) % moments.size();
        return PieceSolver.solve(moments.get(next));
    }

    static void run() throws RunnerException {
        Race race = new Race();
        Set<Integer> degrees = new TreeSet<>();
        for (int round = 0; round < Race.ROUNDS; round++) {
            for (String line : Race.process(
                            System.getenv().getOrDefault("PYTHON", "python3"), "src/bench/sos_cvxopt.py", PIECES)
                    .lines()
                    .skip(1)
                    .toList()) {
                String[] cells = line.split(",", -1);
                int degree = Integer.parseInt(cells[0]);
                if (degree >= 5) {
                    degrees.add(degree);
                    Race.check(Double.parseDouble(cells[2]) < 1e-4, "CVXOPT at degree " + degree);
                    race.record("CVXOPT, degree " + degree, Double.parseDouble(cells[1]) / 1e3);

                    race.record("qstress, degree " + degree, time(degree));
                }
            }
        }
        double worst = degrees.stream()
                .mapToDouble(degree -> race.ratio("CVXOPT, degree " + degree, "qstress, degree " + degree))
                .min()
                .orElseThrow();
        System.out.printf(Locale.ROOT, "worst ratio: %.1f%n", worst);
    }

    private static double time(int degree) throws RunnerException {
        for (Node piece : pieces(degree)) {
            double[] found = PieceSolver.solve(piece.get("moments").numbers()).shapes()[0];
            Race.check(
                    IntStream.rangeClosed(0, degree)
                            .allMatch(k -> Math.abs(
                                            found[k] - piece.get("coefficients").numbers()[k])
                                    < 1e-4),
                    "our piece of degree " + degree);
        }
        return new Runner(new OptionsBuilder()
                        .include(SolverBench.class.getSimpleName())
                        .param("degree", Integer.toString(degree))
                        .mode(Mode.SampleTime)
                        .timeUnit(TimeUnit.SECONDS)
                        .forks(1)
                        .jvmArgsAppend("-Djava.util.logging.config.file=/dev/null")
                        .warmupIterations(2)
                        .warmupTime(TimeValue.seconds(1))
                        .measurementIterations(1)
                        .measurementTime(TimeValue.seconds(1))
                        .verbosity(VerboseMode.SILENT)
                        .build())
                .runSingle()
                .getPrimaryResult()
                .getStatistics()
                .getPercentile(50);
    }
}
