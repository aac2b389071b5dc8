package io.qstress.bench;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.api.WorstResults;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** Whole audits of 300 trees of 31 leaves on a tenth of the rows, and of a forest of 500 deep trees on a hundredth. */
final class TreesBench {
    private TreesBench() {}

    static void run() throws IOException {
        PythonPeer peer = new PythonPeer();
        String table = PythonPeer.table(Tables.ROWS / 10);
        String light = peer.model("lightgbm", 300);
        String extreme = peer.model("xgboost", 300);
        Race race = new Race()
                .add("21 theta", Race.command("trees", peer.job(light, true, table)))
                .add("one theta", Race.command("trees-one", peer.job(light, true, table, "theta", 1)))
                .add(
                        "breaking",
                        Race.command(
                                "trees-breaking",
                                peer.job(
                                        light,
                                        true,
                                        table,
                                        "breaking",
                                        true,
                                        "gates",
                                        List.of(Map.of("require", "flipRate <= 0.5")))))
                .add(
                        "a scan",
                        Race.command("trees-scan", peer.job(light, true, table, "perturb", null, "scan", Map.of())))
                .add("LightGBM, walked", Race.command(Race.UNSAVED, "trees-lightgbm", peer.job(light, true, table)))
                .add("XGBoost, walked", Race.command(Race.UNSAVED, "trees-xgboost", peer.job(extreme, true, table)))
                .rounds(Race.ROUNDS);
        for (String run : List.of("trees", "trees-one", "trees-breaking", "trees-scan", "trees-xgboost")) {
            Race.check(Race.results(run).model().scoredBy().equals("trees"), "what scored " + run);
        }
        race.ratio("21 theta", "one theta");
        race.ratio("breaking", "21 theta");
        race.ratio("a scan", "21 theta");
        race.time("LightGBM in mapInPandas", () -> peer.audit(light, table, "trees-lightgbm", 1e-12));
        race.ratio("LightGBM, walked", "LightGBM in mapInPandas");
        race.time("XGBoost in mapInPandas", () -> peer.audit(extreme, table, "trees-xgboost", 1e-7));
        race.ratio("XGBoost, walked", "XGBoost in mapInPandas");
    }

    /** The worst move of all 20 inputs, and the worst weights, against the audit at 21 θ. */
    static void worst() throws IOException {
        PythonPeer peer = new PythonPeer();
        String table = PythonPeer.table(Tables.ROWS / 10);
        String light = peer.model("lightgbm", 300);
        Map<String, Object> search = Map.of("raise", "mean", "budget", 0.25);
        Race race = new Race()
                .add("21 theta", Race.command("trees", peer.job(light, true, table)))
                .add(
                        "the worst move",
                        Race.command("worst", peer.job(light, true, table, "perturb", null, "worst", search)))
                .add(
                        "the worst weights",
                        Race.command(
                                "worst-weights",
                                peer.job(light, true, table, "perturb", null, "worst", search, "mode", "reweight")))
                .rounds(Race.ROUNDS);
        for (String run : List.of("worst", "worst-weights")) {
            WorstResults found = requireNonNull(Race.results(run).worst());
            Race.check(
                    found.columns().size() == PythonPeer.FEATURES
                            && found.size() > 0.249
                            && found.size() <= 0.25
                            && found.value() > found.baseline(),
                    "what " + run + " found");
        }
        race.ratio("the worst move", "21 theta");
        race.ratio("the worst weights", "21 theta");
    }

    static void forest() throws IOException {
        PythonPeer peer = new PythonPeer();
        String table = PythonPeer.table(Tables.ROWS / 100);
        String forest = peer.model("forest", 500);
        new Race()
                .add("a forest, walked", Race.command("forest", peer.job(forest, true, table)))
                .add("by scikit-learn", Race.command("forest-library", peer.job(forest, false, table)))
                .rounds(1)
                .ratio("a forest, walked", "by scikit-learn");
        Race.check(Race.results("forest").model().scoredBy().equals("trees"), "what scored the forest");
        Results.Outcome walked = Race.results("forest").scenario(1).outcome();
        Results.Outcome scored = Race.results("forest-library").scenario(1).outcome();
        Race.check(
                Math.abs(walked.metric("mean") - scored.metric("mean")) < 1e-12
                        && walked.metric("flipRate") == scored.metric("flipRate"),
                "the forest's figures");
    }
}
