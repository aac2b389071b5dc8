package io.qstress.bench;

import io.qstress.api.Results;
import io.qstress.internal.transport.PerturbationKeys;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** A LightGBM model of 20 features on a tenth of the rows, at five θ, against PySpark's mapInPandas. Whole processes, neither from saved classes. */
final class PythonBench {
    private static final String PEER = "src/bench/python/lightgbm_peer.py";

    private PythonBench() {}

    static void run() throws IOException {
        String python = Race.process(".ci/environment", "newest").strip() + "/bin/python";
        String model = Tables.WORK.resolve("lightgbm.pkl").toString();
        String table = Tables.WORK.resolve("wide20-" + Tables.ROWS / 10).toString();
        Tables.lognormal(Tables.ROWS / 10, 20);
        Race.process(python, PEER, "fit", model);
        List<String> printed = new ArrayList<>();
        Race race = new Race()
                .add(
                        "model.python",
                        Race.command(
                                List.of("env", "QSTRESS_PRELOAD=0"),
                                "python",
                                Map.of(
                                        "input", Map.of("path", table),
                                        "theta", List.of(-1, -0.5, 0.25, 0.5, 1),
                                        "perturb", PerturbationKeys.write(Tables.stretch("x0")),
                                        "model", Map.of("python", model, "interpreter", python),
                                        "output", Map.of("data", false))))
                .add(
                        "mapInPandas",
                        () -> printed.add(Race.process(
                                "env",
                                "PYSPARK_PYTHON=" + python,
                                "OMP_NUM_THREADS=1",
                                python,
                                PEER,
                                model,
                                table,
                                Tables.WORK + "/python/transport.json")))
                .rounds(Race.ROUNDS);
        Iterator<Results.Scenario> scenarios =
                Race.results("python").scenarios().iterator();
        printed.get(0).lines().map(line -> line.split(" ", -1)).forEach(cells -> {
            Results.Outcome outcome = scenarios.next().outcome();
            Race.check(Math.abs(outcome.metric("mean") - Double.parseDouble(cells[0])) < 1e-9, "the mean score");
            Race.check(outcome.metric("flipRate") == Double.parseDouble(cells[1]), "the flips");
        });
        Race.check(!scenarios.hasNext(), "the number of theta");
        race.ratio("model.python", "mapInPandas");
    }
}
