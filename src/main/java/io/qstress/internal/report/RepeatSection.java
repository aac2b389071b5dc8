package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.internal.page.Page;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The models, the versions and the resolved job. */
record RepeatSection(ReportView report) implements Section {
    private static final int LONGEST_JOB = 100_000;
    private static final int LONGEST_LIST = 2000;

    @Override
    public Heading heading() {
        return new Heading("repeat", "How can the run be repeated?");
    }

    @Override
    public boolean applies() {
        return true;
    }

    @Override
    public void write(Page page) {

        Provenance run = report.provenance();
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put("Columns read", listed(run.fingerprint().columns()));
        Optional.ofNullable(report.results().model()).ifPresent(model -> describe(facts, "Model", model));
        Optional.ofNullable(report.results().challenger()).ifPresent(model -> describe(facts, "Challenger", model));
        facts.put("Seed", Long.toString(run.seed()));
        facts.put(
                "Versions",
                run.versions().entrySet().stream()
                        .map(entry -> entry.getKey() + " " + entry.getValue())
                        .collect(Collectors.joining(", ")));
        page.facts(facts);
        String job = json(run.job());
        boolean shown = job.length() <= report.most(LONGEST_JOB);
        page.note((shown
                        ? "This is the job as it was resolved."
                        : "The job is too long to show, and stands under \"job\" in results.json.")
                + " Secrets read " + Secrets.REDACTED + ".");
        if (shown) {
            page.literal("pre id=\"job\"", job);
        }
    }

    private static String listed(List<String> names) {
        String all = String.join(", ", names);
        return all.length() <= LONGEST_LIST ? all : Names.list(names) + ". results.json has them all";
    }

    /** A line for each key, and for each entry of a list of objects. */
    private static String json(Object job) {
        return ((Map<?, ?>) job)
                .entrySet().stream()
                        .map(key -> "  " + Json.compact(String.valueOf(key.getKey())) + ": "
                                + (key.getValue() instanceof List<?> items
                                                && items.size() > 1
                                                && items.get(0) instanceof Map
                                        ? items.stream()
                                                .map(Json::compact)
                                                .collect(Collectors.joining(",\n    ", "[\n    ", "]"))
                                        : Json.compact(key.getValue())))
                        .collect(Collectors.joining(",\n", "{\n", "\n}"));
    }

    private static void describe(Map<String, String> facts, String role, Results.AuditedModel model) {
        String scoredBy = "trees".equals(model.scoredBy()) && !model.kind().equals("trees")
                ? ". It was scored by qstress's own walk of its trees, which gave its library's scores on trial rows"
                : model.notWalked() == null
                        ? ""
                        : ". It was scored by its own library. qstress did not walk its trees, because "
                                + model.notWalked();
        facts.put(role, model.kind() + ", whose score is a " + model.score() + scoredBy);
        facts.put(role + "'s inputs", listed(model.features()));
    }
}
