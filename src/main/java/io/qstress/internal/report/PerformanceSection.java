package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.page.Cell;
import io.qstress.internal.page.Chart;
import io.qstress.internal.page.Grid;
import io.qstress.internal.page.Page;
import io.qstress.internal.page.Scope;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.words.NumberStyle;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/** The model on the untouched rows: its metrics, its ranking and its calibration. */
record PerformanceSection(ReportView report) implements Section {
    private static final List<String> SHOWN =
            Lists.words("mean positiveRate accuracy auc gini ks brier logLoss rmse mae r2 actualToExpected");

    @Override
    public Heading heading() {
        return new Heading("performance", "How good is the model?");
    }

    @Override
    public boolean applies() {
        return report.hasModel()
                && (report.task().labelled()
                        || ValidationRecords.isValidation(report.results())
                        || !ResultRecords.isStressed(report.results()));
    }

    @Override
    public void write(Page page) {

        Results.Outcome baseline = report.results().baseline();
        if (report.results().drift() != null) {
            page.paragraph("The untouched rows are those of the earlier data.");
        }
        metrics(page, baseline);
        List<double[]> roc = report.data().evaluation().models().get(0).sums().roc();
        List<Chart> charts = new ArrayList<>();
        if (!roc.isEmpty()) {
            confusion(page, baseline);
            charts.add(roc(roc));
        }
        List<ValidationResults.Grade> grades = baseline.calibration();
        boolean graded = !report.task().grades().isEmpty();
        if (grades.stream().anyMatch(grade -> !Double.isNaN(grade.jeffreys()))) {
            charts.add(Chart.of(
                            "Scores and outcomes",
                            Scope.UNTOUCHED,
                            graded ? "Grade" : "Band",
                            Lists.map(grades, grade -> (graded ? "Grade " : "Band ") + grade.grade()),
                            "")
                    .percent(true)
                    .add(
                            "Mean score",
                            Chart.Kind.BAR,
                            Chart.FIRST,
                            Numbers.array(grades, ValidationResults.Grade::meanScore))
                    .add(
                            "Observed rate",
                            Chart.Kind.BAR,
                            Chart.SECOND,
                            Numbers.array(grades, ValidationResults.Grade::observedRate)));
        }
        page.charts(charts);
        if (!grades.isEmpty()) {
            page.open("div class=\"abreast\"", () -> {
                calibration(page, "", grades, graded);
                Optional.ofNullable(baseline.challenger())
                        .ifPresent(second -> calibration(
                                page,
                                ", challenger",
                                second.calibration(),
                                !second.migration().isEmpty()));
            });
            page.note(
                    "Of the rows that have a label. The p-value is Jeffreys': a small one says that the scores are too low, and one near 1 that they are too high.");
        }
    }

    private void metrics(Page page, Results.Outcome baseline) {
        Results.Outcome second = baseline.challenger();
        List<List<Cell>> rows = Lists.map(report.data().withOwn(SHOWN, baseline.metrics()), metric -> {
            List<Cell> row = new ArrayList<>(List.of(Cell.text(Metrics.title(metric))));
            for (Results.Outcome model :
                    List.of(baseline, Objects.requireNonNullElse(second, ResultRecords.Outcome.of(Map.of())))) {
                row.add(Cell.metric(metric, model.metrics()));
                row.addAll(Cell.ends(metric, model.intervals().get(metric)));
            }
            return row;
        });
        page.table(Grid.of(
                "Performance",
                Scope.UNTOUCHED,
                List.of("Metric", "Model", Cell.FROM, Cell.TO, "Challenger", Cell.FROM, Cell.TO),
                rows));
        Results.Interval difference = second == null ? null : second.intervals().get(Figures.difference("auc"));
        if (difference != null) {
            page.note(
                    "By DeLong's 95% interval, the challenger's area under the ROC curve less the model's lies between "
                            + NumberStyle.plain(difference.low()) + " and " + NumberStyle.plain(difference.high())
                            + ".");
        }
    }

    private static void confusion(Page page, Results.Outcome baseline) {
        Function<String, Cell> count = metric -> Cell.number(baseline.metric(metric));
        page.table(Grid.of(
                "Decisions against outcomes",
                Scope.UNTOUCHED,
                List.of("Outcome", "Decided positive", "Decided negative"),
                List.of(
                        List.of(Cell.text("Positive"), count.apply("truePositives"), count.apply("falseNegatives")),
                        List.of(Cell.text("Negative"), count.apply("falsePositives"), count.apply("trueNegatives")))));
    }

    private static Chart roc(List<double[]> points) {
        double[] x = Numbers.array(points, point -> point[0]);
        return Chart.over("ROC curve", Scope.UNTOUCHED, "False positive rate", x, "True positive rate")
                .percent(true)
                .percentAcross()
                .add("Model", Chart.Kind.LINE, Chart.FIRST, Numbers.array(points, point -> point[1]))
                .add("Chance", Chart.Kind.DASHED, Chart.UNTOUCHED, x);
    }

    private static void calibration(Page page, String whose, List<ValidationResults.Grade> grades, boolean graded) {
        page.table(Grid.of(
                "Calibration by " + (graded ? "grade" : "score") + whose,
                Scope.UNTOUCHED,
                List.of(graded ? "Grade" : "Band", "Scores up to", "Rows", "Mean score", "Observed rate", "p-value"),
                Lists.map(grades, grade -> {
                    boolean probability = !Double.isNaN(grade.jeffreys());
                    return List.of(
                            Cell.text(grade.grade()),
                            Double.isNaN(grade.upTo()) ? Cell.BLANK : Cell.number(grade.upTo()),
                            Cell.number(grade.rows()),
                            Cell.of(probability, grade.meanScore()),
                            Cell.of(true, grade.observedRate()),
                            probability ? Cell.number(grade.jeffreys()) : Cell.BLANK);
                })));
    }
}
