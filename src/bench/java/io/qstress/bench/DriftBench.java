package io.qstress.bench;

import static java.util.Objects.requireNonNull;

import io.qstress.api.DriftResults;
import io.qstress.internal.text.Lists;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** The drift of 300 trees between two tables of a tenth of the rows, against their audit at 21 θ. */
final class DriftBench {
    static final int MOVED = 8;

    private DriftBench() {}

    static void run() throws IOException {
        PythonPeer peer = new PythonPeer();
        String earlier = PythonPeer.table(Tables.ROWS / 10);
        String later = table("later", 0, 1, Tables.ROWS / 10);
        String model = peer.model("lightgbm", 300);
        Map<String, Object> some = Map.of("path", later, "columns", Lists.indexed(MOVED, c -> "x" + c));
        Race race = new Race()
                .add("21 theta", Race.command("trees", peer.job(model, true, earlier)))
                .add(
                        "8 inputs by moves",
                        Race.command("drift-moves", peer.job(model, true, earlier, "perturb", null, "drift", some)))
                .add("20 inputs by weights", byWeights("drift-weights", peer, model, earlier, later))
                .add(
                        "20 correlated inputs by weights",
                        byWeights(
                                "drift-correlated",
                                peer,
                                model,
                                table("correlated", 0.5, 0, Tables.ROWS / 10),
                                table("correlated-later", 0.5, 1, Tables.ROWS / 10)))
                .rounds(Race.ROUNDS);
        for (String run : List.of("drift-moves", "drift-weights", "drift-correlated")) {
            DriftResults.Change mean = requireNonNull(
                    requireNonNull(Race.results(run).drift()).metrics().get("mean"));
            boolean all = !run.equals("drift-moves");
            Race.check(
                    mean.contributions().values().stream()
                                            .filter(part -> part != 0)
                                            .count()
                                    == (all ? PythonPeer.FEATURES : MOVED)
                            && mean.unsure().isEmpty(),
                    "the parts of " + run);
            // Only the marginals differ between the tables, so all the inputs together explain the change.
            Race.check(
                    !all || Math.abs(mean.unexplained()) < 0.1 * Math.abs(mean.after() - mean.before()) + mean.chance(),
                    "what " + run + " leaves unexplained");
        }
        race.ratio("8 inputs by moves", "21 theta");
        race.ratio("20 inputs by weights", "21 theta");
        race.ratio("20 correlated inputs by weights", "21 theta");
    }

    private static Runnable byWeights(String run, PythonPeer peer, String model, String earlier, String later)
            throws IOException {
        return Race.command(
                run,
                peer.job(model, true, earlier, "perturb", null, "mode", "reweight", "drift", Map.of("path", later)));
    }

    /** Lognormal inputs whose logarithms have a correlation. In period 1 those have shifted, by 0.05 to 0.25 standard deviations. */
    static String table(String name, double correlation, int period, long rows) {
        String common = Math.sqrt(correlation) + "D * randn(" + (77_000 + 500 * period) + ")";
        Tables.of(
                name,
                rows,
                Lists.indexed(
                                PythonPeer.FEATURES,
                                c -> "exp(" + common + " + " + Math.sqrt(1 - correlation) + "D * randn("
                                        + (1000 * c + 500 * period) + ") + " + period * 0.05 * (1 + c % 5) + "D) AS x"
                                        + c)
                        .toArray(String[]::new));
        return Tables.WORK.resolve(name + "-" + rows).toString();
    }
}
