package io.qstress.bench;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** The searches, the drift and the whole audit, once at their benchmarks' size and once at ten times that, in one size of heap. */
final class GrowthBench {
    // A collection of the young objects alone leaves garbage behind, so it does not show what is in use.
    private static final Pattern HEAP_AFTER_FULL_COLLECTION = Pattern.compile("Pause Full.*->(\\d+)M");

    private GrowthBench() {}

    static void run() throws IOException {
        PythonPeer peer = new PythonPeer();
        Map<String, Map<String, Object>> usual = jobs(peer, Tables.ROWS / 10);
        Map<String, Map<String, Object>> tenfold = jobs(peer, Tables.ROWS);
        for (String name : usual.keySet()) {
            Race race = new Race();
            String small = name + ", " + Numbers.count(Tables.ROWS / 10);
            String large = name + ", " + Numbers.count(Tables.ROWS);
            String smallHeap = time(race, small, requireNonNull(usual.get(name)), Tables.ROWS / 10);
            String largeHeap = time(race, large, requireNonNull(tenfold.get(name)), Tables.ROWS);
            race.ratio(large, small);
            System.out.println("  most heap in use after a full collection: " + largeHeap + " / " + smallHeap);
        }
    }

    private static Map<String, Map<String, Object>> jobs(PythonPeer peer, long rows) {
        String model = peer.model("lightgbm", 300);
        String table = PythonPeer.table(rows);
        String later = DriftBench.table("later", 0, 1, rows);
        Map<String, Object> search = Map.of("raise", "mean", "budget", 0.25);
        Map<String, Object> some = Map.of("path", later, "columns", Lists.indexed(DriftBench.MOVED, c -> "x" + c));
        Map<String, Map<String, Object>> jobs = new LinkedHashMap<>();
        jobs.put("the worst move", peer.job(model, true, table, "perturb", null, "worst", search));
        jobs.put(
                "the worst weights",
                peer.job(model, true, table, "perturb", null, "worst", search, "mode", "reweight"));
        jobs.put("drift by moves", peer.job(model, true, table, "perturb", null, "drift", some));
        jobs.put(
                "drift by weights",
                peer.job(model, true, table, "perturb", null, "mode", "reweight", "drift", Map.of("path", later)));
        jobs.put("the whole audit", ValidationBench.job(peer, model, rows));
        return jobs;
    }

    /** Runs a job, and gives the most heap that was in use after any full collection. */
    private static String time(Race race, String name, Map<String, Object> job, long rows) throws IOException {
        Path log = Tables.WORK.resolve("collections.log");
        race.time(name, Race.command(List.of("env", "JDK_JAVA_OPTIONS=-Xlog:gc:file=" + log), "growth", job));
        Results results = Race.results("growth");
        Race.check(
                results.rows() == rows
                        && (results.audit() == null
                                || requireNonNull(results.audit()).leftOut().isEmpty()),
                name);
        return HEAP_AFTER_FULL_COLLECTION
                .matcher(Files.readString(log))
                .results()
                .map(heap -> Integer.valueOf(heap.group(1)))
                .max(Integer::compare)
                .map(megabytes -> megabytes + " MB")
                .orElse("no full collection");
    }
}
