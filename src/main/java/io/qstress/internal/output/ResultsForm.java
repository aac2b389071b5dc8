package io.qstress.internal.output;

import io.qstress.api.Results;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Secrets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** {@code results.json} as a tree. docs/outputs.md describes the format. */
final class ResultsForm {
    static final int FORMAT = 1;
    private static final String RATES = "classRates";

    private ResultsForm() {}

    static Map<String, @Nullable Object> write(Results results, Provenance provenance) {
        return Json.object(
                "format",
                FORMAT,
                "rows",
                results.rows(),
                "passed",
                results.passed(),
                "warnings",
                results.warnings(),
                "columns",
                results.columns().stream()
                        .map(c -> Json.object(
                                "name",
                                c.name(),
                                "count",
                                c.count(),
                                "missing",
                                c.missing(),
                                "mean",
                                c.mean(),
                                "rankError",
                                c.rankError(),
                                "smoothingW2",
                                c.smoothingW2(),
                                "w2ByDegree",
                                c.w2ByDegree()))
                        .toList(),
                "model",
                results.model() == null ? null : write(results.model()),
                "baseline",
                write(results.baseline()),
                "scenarios",
                results.scenarios().stream().map(ResultsForm::write).toList(),
                "gates",
                results.gates().stream().map(ResultsForm::write).toList(),
                "scan",
                results.scan().stream()
                        .map(s -> Json.object(
                                "column",
                                s.column(),
                                "metric",
                                s.metric(),
                                "effect",
                                s.effect(),
                                "scenarios",
                                s.scenarios().stream().map(ResultsForm::write).toList()))
                        .toList(),
                "notScanned",
                results.notScanned().entrySet().stream()
                        .map(entry -> Json.object("column", entry.getKey(), "reason", entry.getValue()))
                        .toList(),
                "versions",
                provenance.versions(),
                "seed",
                provenance.seed(),
                "job",
                provenance.job());
    }

    private static Object write(Results.AuditedModel model) {
        Results.Reconciled r = model.reconciled();
        return Json.object(
                "kind",
                model.kind(),
                "sha256",
                model.sha256(),
                "features",
                model.features(),
                "score",
                model.score(),
                "reconciled",
                r == null
                        ? null
                        : Json.object(
                                "column",
                                r.column(),
                                "within",
                                r.within(),
                                "rows",
                                r.rows(),
                                "skipped",
                                r.skipped(),
                                "largestDifference",
                                r.largestDifference()));
    }

    private static Object write(Results.Scenario scenario) {
        Map<String, @Nullable Object> form = Json.object(
                "theta",
                scenario.theta(),
                "w2",
                scenario.w2(),
                "columns",
                scenario.columns().stream()
                        .map(c -> Json.object(
                                "name",
                                c.name(),
                                "degree",
                                c.degree() == 0 ? null : c.degree(),
                                "w2",
                                c.w2(),
                                "w2LowerBound",
                                c.w2LowerBound(),
                                "rmsMove",
                                c.rmsMove(),
                                "mean",
                                c.mean(),
                                "constraints",
                                c.constraints().stream()
                                        .map(k -> Json.object(
                                                "level",
                                                k.level(),
                                                "observed",
                                                k.observed(),
                                                "target",
                                                k.target(),
                                                "achieved",
                                                k.achieved(),
                                                "mass",
                                                k.mass()))
                                        .toList(),
                                "curve",
                                c.curve()))
                        .toList());
        form.putAll(write(scenario.outcome()));
        return form;
    }

    private static Map<String, @Nullable Object> write(Results.Outcome outcome) {
        Map<String, Object> intervals = new LinkedHashMap<>();
        outcome.intervals().forEach((name, interval) -> intervals.put(name, List.of(interval.low(), interval.high())));
        return Json.object(
                "metrics",
                nest(outcome.metrics()),
                "errors",
                outcome.errors(),
                "intervals",
                intervals,
                "shapley",
                outcome.shapley(),
                "shapleyErrors",
                outcome.shapleyErrors(),
                "overtakes",
                outcome.overtakes().stream()
                        .map(o -> Json.object("rose", o.rose(), "fell", o.fell()))
                        .toList(),
                "slices",
                outcome.slices().stream()
                        .map(s -> Json.object(
                                "column",
                                s.column(),
                                "value",
                                s.value(),
                                "pooled",
                                s.pooled(),
                                "rows",
                                s.rows(),
                                "metrics",
                                nest(s.metrics()),
                                "errors",
                                s.errors()))
                        .toList());
    }

    private static Object nest(Map<String, Double> metrics) {
        Map<String, Object> nested = new LinkedHashMap<>();
        Map<String, Double> rates = new LinkedHashMap<>();
        metrics.forEach((name, value) -> {
            boolean rate = name.startsWith(RATES + ".");
            nested.put(rate ? RATES : name, rate ? rates : value);
            if (rate) {
                rates.put(name.substring(RATES.length() + 1), value);
            }
        });
        return nested;
    }

    private static Object write(Results.Verdict verdict) {
        Results.Failure below = verdict.below();
        Results.Failure above = verdict.above();
        return Json.object(
                "name",
                verdict.gate().name(),
                "require",
                Secrets.redact(verdict.gate().require()),
                "passed",
                verdict.passed(),
                "failedAt",
                verdict.failures().stream()
                        .map(Results.Failure::theta)
                        .distinct()
                        .toList(),
                "breaksAt",
                Json.object(
                        "below", below == null ? null : below.theta(), "above", above == null ? null : above.theta()),
                "failures",
                verdict.failures().stream().map(ResultsForm::write).toList(),
                "breaks",
                Json.object("below", below == null ? null : write(below), "above", above == null ? null : write(above)),
                "searched",
                verdict.searched());
    }

    private static Object write(Results.Failure failure) {
        return Json.object(
                "theta",
                failure.theta(),
                "w2",
                failure.w2(),
                "scanned",
                failure.scanned(),
                "values",
                failure.values(),
                "targets",
                failure.targets().entrySet().stream()
                        .flatMap(column -> column.getValue().entrySet().stream()
                                .map(k -> Json.object(
                                        "column", column.getKey(), "level", k.getKey(), "target", k.getValue())))
                        .toList());
    }
}
