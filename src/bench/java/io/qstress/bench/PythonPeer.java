package io.qstress.bench;

import io.qstress.api.Results;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The tree models of 20 features that boosters_peer.py fits, and its audit of them by mapInPandas. */
final class PythonPeer {
    static final int FEATURES = 20;
    private static final String SCRIPT = "src/bench/python/boosters_peer.py";

    final String python = Race.process(".ci/environment", "newest").strip() + "/bin/python";

    String run(String... arguments) {
        return Race.process(Lists.concat(
                        List.of("env", "PYSPARK_PYTHON=" + python, "OMP_NUM_THREADS=1", python, SCRIPT),
                        List.of(arguments))
                .toArray(String[]::new));
    }

    /** The path of a model's files, less their endings. It is fitted once. */
    String model(String kind, int trees) {
        String stem = Tables.WORK.resolve(kind + "-" + trees).toString();
        if (!Files.exists(Path.of(stem + ".pkl"))) {
            run("fit", kind, Integer.toString(trees), stem);
        }
        return stem;
    }

    static String table(long rows) {
        Tables.lognormal(rows, FEATURES);
        return Tables.WORK.resolve("wide" + FEATURES + "-" + rows).toString();
    }

    /** A job that stretches x0 and writes no rows, with some further keys. A key with no value is left out. */
    Map<String, Object> job(String model, boolean walked, String table, @Nullable Object... keys) {
        Map<String, @Nullable Object> job = Json.object(
                "input",
                Map.of("path", table),
                "perturb",
                PerturbationKeys.write(Tables.stretch("x0")),
                "model",
                Map.of("python", model + ".pkl", "interpreter", python, "walkTrees", walked),
                "output",
                Map.of("data", false));
        job.putAll(Json.object(keys));
        job.values().removeIf(Objects::isNull);
        return new LinkedHashMap<>(job);
    }

    /** Audits a model with the maps of one of our runs, and holds its figures against that run's. */
    void audit(String model, String table, String run, double rounding) {
        Iterator<Results.Scenario> scenarios = Race.results(run).scenarios().iterator();
        run(
                        "audit",
                        model + ".pkl",
                        table,
                        Tables.WORK.resolve(run + "/transport.json").toString())
                .lines()
                .map(line -> line.split(" ", -1))
                .forEach(cells -> {
                    Results.Outcome outcome = scenarios.next().outcome();
                    Race.check(
                            Math.abs(outcome.metric("mean") - Double.parseDouble(cells[0])) < rounding,
                            "the mean score");
                    Race.check(outcome.metric("flipRate") == Double.parseDouble(cells[1]), "the flips");
                });
        Race.check(!scenarios.hasNext(), "the number of theta");
    }
}
