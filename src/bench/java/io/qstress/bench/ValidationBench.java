package io.qstress.bench;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.text.Lists;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** The whole audit of 300 trees on 50,000 rows and on a tenth of the rows, against their audit at 21 θ. */
final class ValidationBench {
    private static final long FEW_ROWS = 50_000;

    private ValidationBench() {}

    static void run() throws IOException {
        PythonPeer peer = new PythonPeer();
        String model = peer.model("lightgbm", 300);
        Race race = new Race()
                .add("21 theta", Race.command("trees", peer.job(model, true, PythonPeer.table(Tables.ROWS / 10))))
                .add("whole audit", Race.command("audit-large", job(peer, model, Tables.ROWS / 10)))
                .add("whole audit of 50,000 rows", Race.command("audit-small", job(peer, model, FEW_ROWS)))
                .rounds(Race.ROUNDS);
        for (String run : List.of("audit-large", "audit-small")) {
            Results results = Race.results(run);
            Race.check(
                    requireNonNull(results.audit()).leftOut().isEmpty()
                            && results.scan().size() == PythonPeer.FEATURES
                            && results.monotone().size() == PythonPeer.FEATURES
                            && results.stresses().size() == 4
                            && requireNonNull(results.segmentSearch()).by().size() == 3,
                    "the parts of " + run);
            Race.check(
                    results.baseline().metric("auc") > 0.9
                            && results.scan().get(0).column().equals("x0"),
                    "the figures of " + run);
        }
        race.ratio("whole audit", "21 theta");
        race.ratio("whole audit of 50,000 rows", "21 theta");
    }

    static Map<String, Object> job(PythonPeer peer, String model, long rows) {
        Map<String, Object> keys = Map.of("python", model + ".pkl", "interpreter", peer.python, "label", "outcome");
        return peer.job(model, true, table(rows), "perturb", null, "audit", Map.of(), "model", keys);
    }

    /** Lognormal inputs, and the outcome that the model was fitted to. */
    private static String table(long rows) {
        String margin = String.join(
                " + ",
                Lists.indexed(
                        PythonPeer.FEATURES,
                        c -> (1 - 1.5 * c / (PythonPeer.FEATURES - 1)) + "D * randn(" + 1000 * c + ")"));
        List<String> inputs = Lists.indexed(PythonPeer.FEATURES, c -> "exp(randn(" + 1000 * c + ")) AS x" + c);
        Tables.of(
                "labelled",
                rows,
                Lists.concat(inputs, List.of(margin + " + randn(77000) > 0 AS outcome"))
                        .toArray(String[]::new));
        return Tables.WORK.resolve("labelled-" + rows).toString();
    }
}
