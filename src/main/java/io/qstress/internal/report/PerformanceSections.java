package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.metric.Figures;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The model on the untouched rows: its metrics, its calibration, and its groups. */
record PerformanceSections(ReportData data, Page page, ModelTask task) {
    private static final List<String> SHOWN =
            Lists.words("mean positiveRate accuracy auc gini ks brier logLoss rmse mae r2 actualToExpected");
    private static final List<String> IN_GROUPS = Lists.words("mean positiveRate accuracy auc mae actualToExpected");

    void write() {
        Results.Outcome baseline = data.results().baseline();
        boolean validation = ValidationRecords.isValidation(data.results());
        if (validation) {
            metrics(baseline);
        }
        if (!baseline.calibration().isEmpty()) {
            calibration(baseline);
        }
        if (validation && !baseline.slices().isEmpty()) {
            groups(baseline.slices());
        }
    }

    private List<String> metrics(List<String> builtIn, Map<String, Double> known) {
        return Stream.concat(builtIn.stream(), data.own().stream().map(OwnMetric::name))
                .distinct()
                .filter(known::containsKey)
                .toList();
    }

    /** A figure, with its 95% interval beside it if it has one. */
    static Page.Cell withInterval(String metric, double value, Results.@Nullable Interval interval) {
        return new Page.Cell(
                Sentences.roughly(metric, value),
                interval == null
                        ? ""
                        : Sentences.roughly(metric, interval.low()) + " to "
                                + Sentences.roughly(metric, interval.high()),
                "");
    }

    private void metrics(Results.Outcome baseline) {
        Results.Outcome second = baseline.challenger();
        List<Results.Outcome> models = second == null ? List.of(baseline) : List.of(baseline, second);
        page.section("performance", "Performance", () -> {
            page.table(
                    "overview",
                    List.of("Metric", "Model", "Challenger").subList(0, 1 + models.size()),
                    Lists.map(
                            metrics(SHOWN, baseline.metrics()),
                            metric -> Lists.concat(
                                    List.of(new Page.Cell(Metrics.title(metric))),
                                    Lists.map(
                                            models,
                                            own -> withInterval(
                                                    metric,
                                                    own.metrics().getOrDefault(metric, Double.NaN),
                                                    own.intervals().get(metric))))));
            Results.Interval difference =
                    second == null ? null : second.intervals().get(Figures.difference("auc"));
            page.note(
                    "On the untouched rows. Below a figure stands its 95% interval, which for the area under the ROC curve is DeLong's."
                            + (difference == null
                                    ? ""
                                    : " The challenger's area less the model's lies between "
                                            + Numbers.rounded(difference.low(), 3) + " and "
                                            + Numbers.rounded(difference.high(), 3) + "."));
        });
    }

    private void calibration(Results.Outcome baseline) {
        boolean graded = !task.grades().isEmpty();
        page.section("grades", graded ? "Calibration by grade" : "Calibration by score", () -> {
            List<ValidationResults.Grade> grades = baseline.calibration();
            if (grades.stream().anyMatch(grade -> !Double.isNaN(grade.jeffreys()))) {
                page.charts(List.of(Chart.of(
                                "Scores and outcomes",
                                graded ? "Grade" : "Band",
                                Lists.map(grades, ValidationResults.Grade::grade),
                                "Rate")
                        .percent(true)
                        .add(
                                "Mean score",
                                Chart.Kind.BAR,
                                Chart.MOVED,
                                Numbers.array(grades, ValidationResults.Grade::meanScore))
                        .add(
                                "Observed",
                                Chart.Kind.BAR,
                                Chart.SECOND,
                                Numbers.array(grades, ValidationResults.Grade::observedRate))));
            }
            table(grades, graded);
            Optional.ofNullable(baseline.challenger())
                    .filter(second -> !second.calibration().isEmpty())
                    .ifPresent(second -> {
                        page.text("h3", "The challenger");
                        table(second.calibration(), !second.migration().isEmpty());
                    });
            page.note(
                    "On the untouched rows that have a label. A small p-value says that the scores are too low, and one near 1 that they are too high.");
        });
    }

    private void table(List<ValidationResults.Grade> grades, boolean graded) {
        page.table(
                List.of(
                        graded ? "Grade" : "Band",
                        "Scores up to",
                        "Rows",
                        "Mean score",
                        "Observed rate",
                        "Jeffreys' p-value"),
                Lists.map(
                        grades,
                        grade -> List.of(
                                grade.grade(),
                                Double.isNaN(grade.upTo()) ? "any" : Numbers.rounded(grade.upTo(), 4),
                                Sentences.roughly("", grade.rows()),
                                Sentences.roughly("", grade.meanScore()),
                                Sentences.roughly("", grade.observedRate()),
                                Sentences.pValue(grade.jeffreys()))));
    }

    private void groups(List<Results.Slice> slices) {
        List<String> metrics = metrics(IN_GROUPS, slices.get(0).metrics());
        page.section(
                "untouched-groups",
                "Groups on the untouched rows",
                () -> page.table(
                        Lists.concat(List.of("Group", "Rows"), Lists.map(metrics, Metrics::title)),
                        Lists.map(
                                slices,
                                slice -> Lists.concat(
                                        List.of(
                                                slice.column() + " = " + ResultRecords.group(slice),
                                                Numbers.count(slice.rows())),
                                        Lists.map(
                                                metrics,
                                                metric -> Sentences.roughly(
                                                        metric, slice.metrics().getOrDefault(metric, Double.NaN)))))));
    }
}
