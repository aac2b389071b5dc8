package io.qstress.internal.report;

import io.qstress.api.Results;
import io.qstress.api.Rule;
import io.qstress.api.Task;
import io.qstress.api.WorstResults;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.analysis.Dependence;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.run.CheckedJob;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.run.FittedJob;
import io.qstress.internal.run.JobRequest;
import io.qstress.internal.spark.Field;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The results, and what else the report draws on.
 *
 * @param stresses the fit without any scan
 * @param task how the first model's scores are taken, if there is one
 * @param grades the names of that model's grades
 * @param request all that was asked
 * @param dependence correlations before and after
 * @param later one line on the later table, if there is one
 */
public record ReportData(
        Results results,
        SolvedStresses fit,
        SolvedStresses stresses,
        List<GateCondition> gates,
        @Nullable ModelTask task,
        List<String> grades,
        JobRequest request,
        Evaluation evaluation,
        Dependence dependence,
        @Nullable String later) {

    /** The footnote to a {@link #title} that has a star. */
    static final String LABELS_STAY = "* Under a stress this assumes that the true outcomes stay as they were.";

    private static final int MOST_CLASSES = 2;

    /** This samples the table, for the correlations. */
    public static ReportData gather(FittedJob fitted, Evaluation evaluation, Results results) {
        CheckedJob job = fitted.job();
        Optional<BoundModel> model = job.models().stream().findFirst();
        SolvedStresses fit = fitted.fit();
        List<Field> read = model.map(BoundModel::reads).orElse(List.of());
        SolvedStresses stresses = fit.withoutScan();
        Dependence dependence =
                Dependence.of(stresses, read, variant -> !AuditPart.made(results.audit(), variant.stress()));
        ModelTask task = model.map(ModelTask::of).orElse(null);
        return new ReportData(
                results,
                fit,
                stresses,
                job.gates().conditions(),
                task,
                model.map(BoundModel::gradeNames).orElse(List.of()),
                job.request(),
                evaluation,
                dependence,
                job.drift() == null
                        ? null
                        : Secrets.redactMessage(job.drift().opened().detected()));
    }

    List<OwnMetric> own() {
        return request.questions().metrics();
    }

    /** A model that gives a class's name alone has no score to speak of. */
    boolean tells(String metric) {
        return !metric.equals("mean")
                || task == null
                || task.type() != Task.MULTICLASS
                || results.baseline().metric("sd") > 0;
    }

    /** Some built-in metrics and then the user's, as far as some figures have them. */
    List<String> withOwn(List<String> builtIn, Map<String, Double> known) {
        return Stream.concat(builtIn.stream(), own().stream().map(OwnMetric::name))
                .distinct()
                .filter(known::containsKey)
                .filter(this::tells)
                .toList();
    }

    /** A metric's title, with a star where it sets the scores of changed rows against the outcomes of the untouched ones. */
    String title(String metric, boolean valuesChange) {
        return Metrics.title(metric) + (valuesChange && Metrics.needsTruth(metric, results) ? "*" : "");
    }

    /** Whether a stress has a target that does not depend on θ. The job's own moves have the empty name. */
    boolean setsOutright(String stress) {
        return request.stresses().stream()
                .filter(own -> Objects.toString(own.name(), "").equals(stress))
                .flatMap(own -> own.perturbations().stream())
                .flatMap(own -> own.rules().stream())
                .anyMatch(rule -> rule instanceof Rule.SetTo || rule instanceof Rule.SetStatistic);
    }

    /** The metric that best tells how much a move matters. */
    String effectMetric() {
        return task == null ? "" : task.effectMetric();
    }

    /** How much a scenario does to the rows' scores; 0 where that has no value. */
    double effect(Results.Scenario scenario) {
        double effect = scenario.outcome().metrics().getOrDefault(effectMetric(), 0.0);
        return Double.isNaN(effect) ? 0 : effect;
    }

    /** Those of either model that matter most to this job: the user's own, those that gates read, and then the usual ones. */
    List<String> chosenMetrics() {
        boolean moves = ResultRecords.movesValues(results);
        Set<String> known = ResultRecords.figures(results.baseline()).keySet();
        List<String> names = new ArrayList<>(Lists.map(
                evaluation.worst().values().stream()
                        .sorted(Comparator.comparing(WorstResults::metric))
                        .toList(),
                WorstResults::metric));
        names.addAll(Lists.map(own(), OwnMetric::name));
        gates.forEach(gate -> names.addAll(gate.names()));
        names.addAll(List.of("mean", effectMetric(), "positiveRate", Metrics.EFFECTIVE_ROWS));
        known.stream()
                .filter(name -> name.startsWith(Metrics.CLASS_RATES + "."))
                .limit(MOST_CLASSES)
                .forEach(names::add);
        names.addAll(List.of(moves ? "gradeChangeRate" : "accuracy", "psi", Metrics.DISAGREEMENT, "auc", "rmse"));
        return names.stream()
                .flatMap(name -> Names.match(name, known).stream())
                .filter(this::tells)
                .filter(name -> moves || !Metrics.OF_CHANGES.contains(Metrics.ofFirstModel(name)))
                .distinct()
                .toList();
    }
}
