package io.qstress.internal.audit;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.constraint.Thetas;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.results.Reported;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.spark.Deliveries;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Fit;
import io.qstress.internal.spark.Rewrite;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Secrets;
import io.qstress.internal.transport.Cautions;
import io.qstress.internal.transport.Delivery;
import io.qstress.internal.transport.FittedColumn;
import io.qstress.internal.transport.Plan;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One study of one table. Making it checks everything that can be checked and fits the maps; {@link #run} measures. */
public final class Audit implements AutoCloseable {
    private static final Results.Outcome NO_MODEL =
            new Reported.Outcome(Map.of(), Map.of(), Map.of(), Map.of(), Map.of(), List.of(), List.of());

    private final Study study;
    private final Set<String> warnings = new LinkedHashSet<>();
    private final @Nullable Examiner examiner;
    private final Gates gates;
    private final Fit fit;
    private final Map<String, String> notScanned;
    private final Rewrite rewrite;
    private final List<List<Delivery>> deliveries;
    private final @Nullable Scores scores;

    /** {@code earlier} holds the warnings that reading the table gave. */
    public Audit(Study study, Table table, List<String> earlier) {
        this.study = study;
        study.check();
        earlier.forEach(this::warn);
        Stream<Field> moving = study.scan() == null
                ? study.perturbations().stream().map(perturbation -> table.field(perturbation.column()))
                : study.scan().isEmpty()
                        ? table.fields().stream().filter(Scan::isQuantity)
                        : study.scan().stream().map(table::field);
        Set<String> moved = moving.map(Field::name).collect(Collectors.toSet());
        BoundModel model = study.model() == null ? null : BoundModel.bind(study.model(), table, moved, this::warn);
        examiner = model == null ? null : new Examiner(study, table, model, this::warn);
        gates = new Gates(table.spark(), study.gates(), examiner);
        gates.cautions().forEach(this::warn);
        if (model != null && model.reconcile() != null) {
            Trial.run(model, Rewrite.none(table));
        }
        Scan.Candidates scanned =
                study.scan() == null ? null : Scan.candidates(study.scan(), table, requireNonNull(model));
        if (examiner != null) {
            examiner.checkSize(1
                    + (scanned == null ? 1 : scanned.fields().size())
                            * (study.thetas() == null ? Thetas.fullGrid() : study.thetas()).length);
        }
        Scan scan = scanned == null ? null : Scan.of(table, scanned, study, this::warn);
        fit = scan != null
                ? scan.fit()
                : Fit.of(table, study.perturbations(), study.thetas(), study.seed(), this::warn);
        notScanned = scan != null ? scan.skipped() : Map.of();
        rewrite = scan != null ? Rewrite.oneByOne(table, fit.maps()) : Rewrite.of(table, fit.maps());
        deliveries = Deliveries.of(fit, rewrite);
        for (int c = 0; c < deliveries.size(); c++) {
            Cautions.about(
                            fit.columns().get(c),
                            deliveries.get(c),
                            fit.summaries().get(c).count())
                    .forEach(this::warn);
        }
        scores = model == null ? null : new Scores(model, rewrite);
        if (model != null) {
            checkReach(model);
        }
    }

    private void warn(String warning) {
        warnings.add(Secrets.redactMessage(warning));
    }

    private void checkReach(BoundModel model) {
        List<String> read = model.adapter().uses().stream().map(Field::name).toList();
        List<String> unread = rewrite.plans().stream()
                .map(Plan::column)
                .filter(name -> !read.contains(name))
                .toList();
        if (unread.size() == rewrite.plans().size()) {
            warn("No perturbed column reaches the model, so its flat results say nothing about robustness. It reads "
                    + (read.isEmpty() ? "no column" : Names.list(read)) + ", and the job moves " + Names.list(unread)
                    + ".");
        } else if (!unread.isEmpty()) {
            warn("The model does not read " + Names.list(unread) + ", so that move has no effect on it.");
        }
    }

    public Fit fit() {
        return fit;
    }

    public Rewrite rewrite() {
        return rewrite;
    }

    public Optional<Scores> scores() {
        return Optional.ofNullable(scores);
    }

    private boolean isScan() {
        return study.scan() != null;
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    /** Scores a few rows, so that a model which cannot run at all fails now. */
    public void tryModel() {
        if (examiner != null) {
            Trial.run(examiner.model(), rewrite);
        }
    }

    /** Measures. With {@code forReport} it also gathers what only the report shows. */
    public Findings run(boolean forReport) {
        Examiner.Answers answers = examiner != null
                ? examiner.examine(fit, rewrite, requireNonNull(scores))
                : new Examiner.Answers(
                        Collections.nCopies(rewrite.variants(), NO_MODEL), List.of(), List.of(), "", null);
        Results.Outcome baseline = answers.outcomes().get(0);
        List<Gates.Point> points = new ArrayList<>();
        List<Results.Scenario> scenarios = new ArrayList<>();
        for (int v = 1; v < rewrite.variants(); v++) {
            int t = (v - 1) % fit.thetas().length;
            int[] moved = isScan()
                    ? new int[] {(v - 1) / fit.thetas().length}
                    : IntStream.range(0, fit.columns().size()).toArray();
            List<Results.Moved> columns = IntStream.of(moved)
                    .mapToObj(
                            c -> fit.columns().get(c).moved(t, deliveries.get(c).get(t)))
                    .toList();
            double w2 = isScan() ? columns.get(0).w2() : fit.w2(t);
            scenarios.add(new Reported.Scenario(
                    fit.thetas()[t], w2, columns, answers.outcomes().get(v)));
            points.add(Gates.Point.of(
                    fit.thetas()[t],
                    w2,
                    isScan() ? columns.get(0).name() : null,
                    answers.outcomes().get(v),
                    IntStream.of(moved).mapToObj(fit.columns()::get).toList(),
                    t));
        }
        points.sort(Comparator.comparingDouble(Gates.Point::theta));
        List<List<Results.Failure>> failures = gates.failures(baseline, points);
        List<Results.Verdict> verdicts = study.breaking()
                ? new Breaking(fit, this::warn).verdicts(gates, examiner, baseline, failures)
                : IntStream.range(0, failures.size())
                        .<Results.Verdict>mapToObj(
                                g -> new Reported.Verdict(study.gates().get(g), failures.get(g), null, null, List.of()))
                        .toList();
        Results results = new Reported.All(
                fit.rows(),
                warnings(),
                observed(),
                answers.model(),
                baseline,
                isScan() ? List.of() : scenarios,
                verdicts,
                isScan() ? ranking(scenarios) : List.of(),
                notScanned);
        Dependence dependence = !forReport || isScan()
                ? Dependence.NONE
                : Dependence.of(
                        fit,
                        rewrite,
                        examiner == null ? List.of() : examiner.model().reads());
        return new Findings(
                results,
                study,
                fit,
                examiner == null ? null : examiner.question(),
                answers.roc(),
                answers.flips(),
                answers.shapleyMethod(),
                dependence);
    }

    private List<Results.Observed> observed() {
        return IntStream.range(0, fit.columns().size())
                .<Results.Observed>mapToObj(c -> {
                    FittedColumn column = fit.columns().get(c);
                    Summary summary = fit.summaries().get(c);
                    return new Reported.Observed(
                            column.plan().column(),
                            summary.count(),
                            summary.missing(),
                            summary.steps().mean(),
                            column.marginal().rankError(),
                            column.projector().smoothingW2(),
                            column.projector().w2ByDegree());
                })
                .toList();
    }

    private List<Results.Scanned> ranking(List<Results.Scenario> scenarios) {
        String metric = requireNonNull(examiner).question().effectMetric();
        int thetas = fit.thetas().length;
        return IntStream.range(0, fit.columns().size())
                .<Results.Scanned>mapToObj(c -> {
                    List<Results.Scenario> own = scenarios.subList(c * thetas, (c + 1) * thetas);
                    double effect = own.stream()
                            .mapToDouble(scenario -> scenario.outcome().metric(metric))
                            .filter(Double::isFinite)
                            .max()
                            .orElse(Double.NaN);
                    return new Reported.Scanned(fit.columns().get(c).plan().column(), metric, effect, own);
                })
                .sorted(Comparator.comparingDouble(scanned -> -scanned.effect()))
                .toList();
    }

    @Override
    public void close() {
        scores().ifPresent(Scores::close);
    }
}
