package io.qstress.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.DriftResults;
import io.qstress.api.Results;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.analysis.Dependence;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/** {@code report.html}: one file, whose size does not depend on the number of rows. */
public final class Report {
    private static final int MOST_BYTES = 2_500_000;
    private static final int MOST_POSITIONS = 41;
    private static final int MOST_HALVINGS = 5;
    private static final int LONGEST_JOB = 100_000;

    private final ReportData data;
    private final Results results;
    private final Page page = new Page();

    private Report(ReportData data) {
        this.data = data;
        results = data.results();
    }

    /** Where the report would be too large, it draws fewer columns and stresses, and offers fewer θ. */
    public static String of(ReportData data, Provenance provenance) {
        int stresses = data.fit().stresses().size();
        for (int halvings = 0; ; halvings++) {
            int halved = halvings;
            List<View> views = Lists.indexed(
                    ResultRecords.stresses(data.results()).isEmpty()
                            ? 0
                            : Math.max(1, stresses >> Math.max(0, halved - 2)),
                    s -> View.of(data, s, Math.max(2, MOST_POSITIONS >> halved), Evaluation.BINNED_COLUMNS >> halved));
            String html = new Report(data).write(views, provenance);
            if (html.getBytes(UTF_8).length <= MOST_BYTES || halved == MOST_HALVINGS) {
                return html;
            }
        }
    }

    private String write(List<View> views, Provenance provenance) {
        ModelTask task = data.task();
        new OpeningSections(data, page).verdict();
        if (views.size() < results.stresses().size()) {
            page.note("The first " + views.size() + " of " + results.stresses().size()
                    + " stresses are drawn below. results.json has them all.");
        }
        Optional.ofNullable(results.drift()).ifPresent(drift -> new DriftSection(drift, page).write());
        if (task != null
                && (ValidationRecords.isValidation(results) || !task.grades().isEmpty())) {
            new PerformanceSections(data, page, task).write();
        }
        new PolicySections(data, page).write();
        for (View view : views) {
            Optional.ofNullable(view.stressed().worst())
                    .ifPresent(found -> new WorstSection(view, page, found).write());
        }
        View scan = results.scan().isEmpty()
                ? null
                : View.of(data, data.fit().stresses().size(), MOST_POSITIONS, 0);
        if (scan != null) {
            new InputSections(data, page).scan(scan);
        }
        if (task != null && !views.isEmpty()) {
            new CommitteeSections(data, Lists.map(views, ShownScenario::worst), page, task).write();
        }
        List<View> stated = Lists.filter(
                views, view -> !AuditPart.made(results.audit(), view.stressed().name()));
        if (!stated.isEmpty()) {
            stated.forEach(this::stress);
        } else if (scan != null && results.audit() == null) {
            stress(scan);
        } else {
            new InputSections(data, page).shapley(null);
        }

        labels();
        dependence();
        repeat(provenance);
        DriftResults drift = results.drift();
        if (results.audit() != null || (!ResultRecords.isStressed(results) && drift == null)) {
            return page.html(
                    results.audit() == null ? "Validation of the model" : "Audit of the model",
                    Numbers.count(results.rows()) + " rows");
        } else if (!ResultRecords.isStressed(results) && drift != null) {
            return page.html(
                    "Drift explained",
                    Numbers.count(results.rows()) + " rows before · " + Numbers.count(drift.rows()) + " rows after");
        }
        int thetas = data.fit().thetas().length;
        return page.html(
                "Stress test " + subject(),
                Numbers.count(results.rows()) + " rows · " + thetas + (thetas == 1 ? " value" : " values") + " of θ");
    }

    private String subject() {
        boolean named = !results.stresses().isEmpty();
        List<String> names = named
                ? Lists.map(results.stresses(), Results.Stressed::name)
                : Lists.map(results.columns(), Results.Observed::name);
        String moved = names.size() > 4 ? names.size() + (named ? " stresses" : " columns") : String.join(", ", names);
        return ResultRecords.stresses(results).isEmpty() ? "of each input" : (named ? "under " : "of ") + moved;
    }

    private void stress(View view) {
        ModelTask task = data.task();
        boolean scan = view.isScan();

        if (!scan || !results.baseline().slices().isEmpty()) {
            double[] thetas = Numbers.array(view.frames(t -> view.thetas()[t]));
            page.sliding(thetas, Arrays.binarySearch(view.positions(), view.worst()), () -> {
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
        new InputSections(data, page).shapley(view);
    }

    private void labels() {
        List<double[]> roc = data.task() == null
                ? List.of()
                : data.evaluation().models().get(0).sums().roc();
        if (roc.isEmpty()) {
            return;
        }
        Results.Outcome baseline = results.baseline();
        Function<String, String> count = metric -> Numbers.brief(baseline.metric(metric));
        double[] x = Numbers.array(roc, point -> 100 * point[0]);
        double[] chance = Arrays.stream(x).map(rate -> rate / 100).toArray();
        Chart curve = Chart.over("ROC curve at the baseline", "False positive rate, %", x, "True positive rate")
                .percent(true)
                .add("Chance", Chart.Kind.DASHED, Chart.OBSERVED, chance)
                .add("Model", Chart.Kind.LINE, Chart.MOVED, Numbers.array(roc, point -> point[1]));
        List<List<String>> confusion = List.of(
                List.of("Truly positive", count.apply("truePositives"), count.apply("falseNegatives")),
                List.of("Truly negative", count.apply("falsePositives"), count.apply("trueNegatives")));
        page.section("labels", "The model against the labels", () -> {
            page.paragraph("On the untouched rows the model is right "
                    + Sentences.value("accuracy", baseline.metric("accuracy"))
                    + " of the time, and its area under the ROC curve is "
                    + Numbers.rounded(baseline.metric("auc"), 4) + ", where chance gives 0.5.");
            page.open("div class=\"pair\"", () -> {
                page.charts(List.of(curve));
                page.table(List.of("", "Predicted positive", "Predicted negative"), confusion);
            });
        });
    }

    private void dependence() {
        Dependence dependence = data.dependence();
        if (!dependence.pairs().isEmpty()) {
            Function<Double, String> figure =
                    value -> value.isNaN() ? "no value" : String.format(Locale.ROOT, "%.4f", value);
            List<List<String>> rows = Lists.map(
                    dependence.pairs(),
                    pair -> List.of(
                            pair.first(), pair.second(), figure.apply(pair.before()), figure.apply(pair.after())));
            page.section("dependence", "Dependence between columns", () -> {
                page.sentence(
                        "p",
                        "A move keeps each column's order, so rank correlations stay as they were, except where values merge, a tie is split, noise is added or only some rows move."
                                + " These are Spearman's, before the move and at "
                                + Sentences.at(dependence.at().theta())
                                + (dependence.at().stress() == null
                                        ? ""
                                        : " of " + dependence.at().stress())
                                + ", in a seeded, unweighted sample of " + Numbers.count(dependence.rows()) + " rows.");
                page.table(List.of("Moved column", "Other column", "Before", "After"), rows);
            });
        }
    }

    private void repeat(Provenance provenance) {
        String job = Json.pretty(provenance.job());
        page.section("repeat", "How to repeat this run", () -> {
            page.open("dl", () -> {
                fact("Input", provenance.input());
                fact("Rows", Numbers.count(results.rows()));
                Optional.ofNullable(data.later()).ifPresent(later -> fact("Later table", later));
                Optional.ofNullable(results.model()).ifPresent(model -> describe("Model", model));
                Optional.ofNullable(results.challenger()).ifPresent(model -> describe("Challenger", model));
                fact("Seed", Long.toString(provenance.seed()));
                fact(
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

    private void fact(String name, String value) {
        page.text("dt", name);
        page.text("dd", value);
    }

    private void describe(String role, Results.AuditedModel model) {
        fact(role, model.kind() + ", whose score is a " + model.score());
        if ("trees".equals(model.scoredBy()) && !model.kind().equals("trees")) {
            fact(role + " scored by", "qstress's own walk of its trees, which gave its library's scores on trial rows");
        } else if (model.notWalked() != null) {
            fact(role + " scored by", "its own library. qstress did not walk its trees, because " + model.notWalked());
        }
        fact(role + "'s SHA-256", model.sha256());
        String features = String.join(", ", model.features());
        fact(role + "'s inputs", features.length() > LONGEST_JOB ? Names.list(model.features()) : features);
    }
}
