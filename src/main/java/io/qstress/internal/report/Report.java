package io.qstress.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.Results;
import io.qstress.internal.analysis.Dependence;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** {@code report.html}: one file, whose size does not depend on the number of rows. */
public final class Report {
    private static final int MOST_BYTES = 2_500_000;
    private static final int MOST_POSITIONS = 41;
    private static final int MOST_WARNINGS = 60;
    private static final int LONGEST_SENTENCE = 2000;
    private static final int LONGEST_JOB = 100_000;

    private final View view;
    private final Results results;
    private final Page page = new Page();

    private Report(View view) {
        this.view = view;
        results = view.results();
    }

    /** Where it would be too large, it draws fewer columns and offers fewer θ. */
    public static String of(ReportData data, Provenance provenance) {
        for (int halved = 0; ; halved++) {
            View view = View.of(data, Math.max(2, MOST_POSITIONS >> halved), Evaluation.BINNED_COLUMNS >> halved);
            String html = new Report(view).write(provenance);
            if (html.getBytes(UTF_8).length <= MOST_BYTES || view.columns() == 0) {
                return html;
            }
        }
    }

    private String write(Provenance provenance) {
        ModelTask task = view.data().task();
        boolean scan = !results.scan().isEmpty();
        InputSections inputs = new InputSections(view, page);
        verdict(scan);
        if (scan) {
            inputs.scan();
        }
        if (!scan || !results.baseline().slices().isEmpty()) {
            page.sliding(view.positions().length, view.start(), () -> {
                if (!scan) {
                    new MoveSection(view, page).write();
                }
                if (task != null && !scan) {
                    new ModelSection(view, page, task).write();
                }
                if (task != null) {
                    WhoSections who = new WhoSections(view, page, task);
                    who.flips();
                    who.slices();
                }
            });
        }
        inputs.shapley();
        labels();
        dependence();
        repeat(provenance);
        List<String> names =
                results.columns().stream().map(Results.Observed::name).toList();
        return page.html(
                scan
                        ? "Stress test of each input"
                        : "Stress test of " + (names.size() > 4 ? names.size() + " columns" : String.join(", ", names)),
                Numbers.count(results.rows()) + " rows · " + view.thetas().length
                        + (view.thetas().length == 1 ? " value" : " values") + " of θ",
                IntStream.of(view.positions())
                        .mapToDouble(t -> view.thetas()[t])
                        .toArray());
    }

    private void verdict(boolean scan) {
        page.section("verdict", "Verdict", () -> {
            long failed = results.gates().stream()
                    .filter(verdict -> !verdict.passed())
                    .count();
            int gates = results.gates().size();
            if (gates > 0) {
                page.text(
                        "p class=\"status " + (failed == 0 ? "holds" : "fails") + "\"",
                        gates == 1
                                ? (failed == 0 ? "The gate holds" : "The gate fails")
                                : failed == 0
                                        ? "All " + gates + " gates hold"
                                        : failed + " of " + gates + " gates " + (failed == 1 ? "fails" : "fail"));
            }
            Stream.concat(scan ? Stream.of() : Sentences.moves(results).stream(), Sentences.effects(results).stream())
                    .forEach(sentence -> sentence("p", sentence));
            page.open(
                    "ul",
                    () -> results.gates()
                            .forEach(verdict -> sentence(
                                    "li class=\"" + (verdict.passed() ? "holds" : "fails") + "\"",
                                    Sentences.gate(verdict))));
            Optional.ofNullable(results.model()).map(Sentences::reconciled).ifPresent(page::note);
            if (!results.warnings().isEmpty()) {
                page.text("h3", "Warnings");
                page.open(
                        "ul",
                        () -> results.warnings().stream()
                                .limit(MOST_WARNINGS)
                                .forEach(warning -> sentence("li class=\"warning\"", warning)));
            }
            if (results.warnings().size() > MOST_WARNINGS) {
                page.note(results.warnings().size() - MOST_WARNINGS + " more warnings are in results.json.");
            }
        });
    }

    private void sentence(String tag, String text) {
        page.text(
                tag, Page.symbols(text.length() > LONGEST_SENTENCE ? text.substring(0, LONGEST_SENTENCE) + "…" : text));
    }

    private void labels() {
        List<double[]> roc = view.data().roc();
        if (roc.isEmpty()) {
            return;
        }
        Results.Outcome baseline = results.baseline();
        Function<String, String> count = metric -> Numbers.brief(baseline.metric(metric));
        double[] x = roc.stream().mapToDouble(point -> 100 * point[0]).toArray();
        page.section("labels", "The model against the labels", () -> {
            page.text(
                    "p",
                    "On the untouched rows the model is right "
                            + Sentences.value("accuracy", baseline.metric("accuracy"))
                            + " of the time, and its area under the ROC curve is "
                            + Numbers.rounded(baseline.metric("auc"), 4) + ", where chance gives 0.5.");
            page.open("div class=\"pair\"", () -> {
                page.charts(List.of(Chart.over(
                                "ROC curve at the baseline", "False positive rate, %", x, "True positive rate")
                        .percent(true)
                        .add(
                                "Chance",
                                Chart.Kind.DASHED,
                                Chart.OBSERVED,
                                Arrays.stream(x).map(rate -> rate / 100).toArray())
                        .add(
                                "Model",
                                Chart.Kind.LINE,
                                Chart.MOVED,
                                roc.stream().mapToDouble(point -> point[1]).toArray())));
                page.table(
                        List.of("", "Predicted positive", "Predicted negative"),
                        List.of(
                                List.of("Truly positive", count.apply("truePositives"), count.apply("falseNegatives")),
                                List.of(
                                        "Truly negative",
                                        count.apply("falsePositives"),
                                        count.apply("trueNegatives"))));
            });
        });
    }

    private void dependence() {
        Dependence dependence = view.data().dependence();
        if (!dependence.pairs().isEmpty()) {
            Function<Double, String> figure =
                    value -> value.isNaN() ? "no value" : String.format(Locale.ROOT, "%.4f", value);
            page.section("dependence", "Dependence between columns", () -> {
                sentence(
                        "p",
                        "A move keeps each column's order, so rank correlations stay as they were, except where values merge, a tie is split or only a subgroup moves."
                                + " These are Spearman's, before the move and at " + Sentences.at(dependence.theta())
                                + ", in a seeded, unweighted sample of " + Numbers.count(dependence.rows()) + " rows.");
                page.table(
                        List.of("Moved column", "Other column", "Before", "After"),
                        dependence.pairs().stream()
                                .map(pair -> List.of(
                                        pair.first(),
                                        pair.second(),
                                        figure.apply(pair.before()),
                                        figure.apply(pair.after())))
                                .toList());
            });
        }
    }

    private void repeat(Provenance provenance) {
        String job = Json.pretty(provenance.job());
        page.section("repeat", "How to repeat this run", () -> {
            page.open("dl", () -> {
                BiConsumer<String, String> fact = (name, value) -> {
                    page.text("dt", name);
                    page.text("dd", value);
                };
                fact.accept("Input", provenance.input());
                fact.accept("Rows", Numbers.count(results.rows()));
                Results.AuditedModel model = results.model();
                if (model != null) {
                    fact.accept("Model", model.kind() + ", whose score is a " + model.score());
                    fact.accept("Model's SHA-256", model.sha256());
                    String features = String.join(", ", model.features());
                    fact.accept(
                            "Model's inputs",
                            features.length() > LONGEST_JOB ? Names.list(model.features()) : features);
                }
                fact.accept("Seed", Long.toString(provenance.seed()));
                fact.accept(
                        "Versions",
                        provenance.versions().entrySet().stream()
                                .map(entry -> entry.getKey() + " " + entry.getValue())
                                .collect(Collectors.joining(", ")));
            });
            if (job.length() <= LONGEST_JOB) {
                page.text("pre id=\"job\"", job);
            }
            page.note((job.length() <= LONGEST_JOB
                            ? "This is the job as it was resolved."
                            : "The job is too long to show, and stands under \"job\" in results.json.")
                    + " Secrets read " + Secrets.REDACTED + ".");
        });
    }
}
