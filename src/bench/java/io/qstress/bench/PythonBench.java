package io.qstress.bench;

import java.io.IOException;
import java.util.List;

/** A LightGBM model that its own library scores, on a tenth of the rows at five θ, against PySpark's mapInPandas. Whole processes, neither from saved classes. */
final class PythonBench {
    private PythonBench() {}

    static void run() throws IOException {
        PythonPeer peer = new PythonPeer();
        String model = peer.model("lightgbm", 100);
        String table = PythonPeer.table(Tables.ROWS / 10);
        new Race()
                .add(
                        "model.python",
                        Race.command(
                                Race.UNSAVED,
                                "python",
                                peer.job(model, false, table, "theta", List.of(-1, -0.5, 0.25, 0.5, 1))))
                .add("mapInPandas", () -> peer.audit(model, table, "python", 1e-9))
                .rounds(Race.ROUNDS)
                .ratio("model.python", "mapInPandas");
    }
}
