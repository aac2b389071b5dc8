package io.qstress.internal.run;

import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.ReportDetails;
import io.qstress.api.Shapley;
import io.qstress.internal.analysis.SliceRequest;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.drift.DriftRequest;
import io.qstress.internal.gate.GateCondition;
import io.qstress.internal.gate.GateRequest;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.input.Readings;
import io.qstress.internal.keys.ReportKeys;
import io.qstress.internal.metric.OwnMetric;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that is asked of a table.
 *
 * @param stresses the named stresses, or else one with the job's own moves, of which a scan has none
 * @param derived the columns to derive
 * @param seed the source of all randomness
 * @param scan what to scan, if anything
 * @param drift the later table to explain, if any
 * @param questions what is asked of the models
 * @param validation what a validator asks beside that
 * @param warnings what the caller wants a reader to know
 */
public record JobRequest(
        List<StressRequest> stresses,
        List<Derivation> derived,
        long seed,
        @Nullable Scan scan,
        @Nullable DriftRequest drift,
        Questions questions,
        ValidationRequest validation,
        List<String> warnings) {
    /**
     * @param columns the columns that the user names, if any
     * @param all whether flags, categories and counts that are mostly one value are scanned too
     * @param metric what ranks the columns, or null for the default
     * @param thetas the intensities, or null for the default ones
     */
    public record Scan(
            List<String> columns, boolean all, @Nullable String metric, double @Nullable [] thetas) {
        /** Its keys as a job file has them. */
        public Map<String, @Nullable Object> keys() {
            Map<String, @Nullable Object> keys = Json.object(
                    "columns",
                    columns,
                    "all",
                    all,
                    "metric",
                    metric,
                    "theta",
                    thetas == null ? null : Numbers.list(thetas));
            keys.values().removeIf(value -> value == null || value.equals(List.of()));
            return keys;
        }
    }

    /**
     * @param models the model, if any, and then any challenger
     * @param shapley the request for Shapley effects, if any
     * @param breaking whether to find where each gate breaks
     */
    public record Questions(
            List<Model> models,
            List<OwnMetric> metrics,
            List<GateRequest> gates,
            @Nullable Shapley shapley,
            List<SliceRequest> slices,
            boolean breaking) {
        public static final Questions NONE = new Questions(List.of(), List.of(), List.of(), null, List.of(), false);
    }

    /** Whether the job has a stress. Only one that has a model need not. A scan is none. */
    public boolean isStressed() {
        StressRequest first = stresses.get(0);
        return questions.models().isEmpty()
                || first.name() != null
                || first.worst() != null
                || !first.perturbations().isEmpty()
                || !first.correlations().isEmpty();
    }

    JobRequest with(List<StressRequest> moves, @Nullable Scan scanned, ValidationRequest asked) {
        return new JobRequest(moves, derived, seed, scanned, drift, questions, asked, warnings);
    }

    /** The same with no gate, and no search for segments. */
    JobRequest bare() {
        Questions ungated = new Questions(
                questions.models(), questions.metrics(), List.of(), questions.shapley(), questions.slices(), false);
        return new JobRequest(stresses, derived, seed, scan, drift, ungated, validation.with(null), warnings);
    }

    /** Whether the job is an audit, or has both a scan and stresses. */
    boolean hasManyParts() {
        return validation.audit() || (scan != null && isStressed());
    }

    /** Whether a gate reads a Shapley effect in a scenario. */
    boolean gatesShapley() {
        return questions.gates().stream()
                .anyMatch(gate -> GateCondition.parse(gate).reads(Gates.SHAPLEY));
    }

    boolean reweights() {
        return isStressed() && stresses.stream().anyMatch(stress -> stress.mode() == Mode.REWEIGHT);
    }

    boolean searches() {
        return stresses.stream().anyMatch(stress -> stress.worst() != null);
    }

    List<Perturbation> perturbations() {
        return Lists.flatMap(stresses, stress -> stress.perturbations());
    }

    /** What the job needs of the table's text columns. */
    public Readings readings() {
        List<String> numbers = new ArrayList<>(scan == null ? List.of() : scan.columns());
        questions.slices().stream().filter(SliceRequest::cuts).forEach(slice -> numbers.add(slice.column()));
        numbers.addAll(validation.numbers());
        for (StressRequest stress : stresses) {
            if (stress.worst() != null && stress.mode() == Mode.MOVE) {
                numbers.addAll(stress.worst().asked().columns());
            }
            stress.correlations().forEach(pair -> Collections.addAll(numbers, pair.first(), pair.second()));
        }
        List<String> expressions = new ArrayList<>();
        List<String> labels = new ArrayList<>();
        for (Model model : questions.models()) {
            if (model.source() instanceof Model.Sql sql) {
                expressions.add(sql.expression());
            }
            Stream.concat(model.features().stream(), model.label().stream())
                    .filter(text -> !text.matches("[\\w ]+"))
                    .forEach(expressions::add);
            model.transform().ifPresent(expressions::add);
            model.label().ifPresent(labels::add);
        }
        derived.forEach(column -> expressions.add(column.expression()));
        questions.metrics().forEach(metric -> expressions.add(metric.expression()));
        return Readings.of(perturbations(), numbers, expressions).withLabels(labels);
    }

    /** The moves and the gates as a job file has them, for a run that was given none. */
    public Object settings(SolvedStresses fit, ReportDetails report) {
        List<Map<String, @Nullable Object>> moves = Lists.indexed(
                stresses.size(), s -> stresses.get(s).keys(fit.stresses().get(s).thetas()));
        Map<String, @Nullable Object> keys =
                stresses.get(0).name() == null ? moves.get(0) : Json.object("stresses", moves);
        if (!isStressed()) {
            keys.keySet().retainAll(Set.of("mode"));
        }
        Optional.ofNullable(drift).ifPresent(own -> keys.put("drift", own.keys()));
        Optional.ofNullable(scan).ifPresent(own -> keys.put("scan", own.keys()));
        keys.putAll(validation.keys());
        keys.put("seed", seed);
        keys.put("gates", Lists.map(questions.gates(), GateRequest::keys));
        if (!derived.isEmpty()) {
            keys.put("derive", Lists.map(derived, Derivation::keys));
        }
        if (!questions.metrics().isEmpty()) {
            keys.put("metrics", Lists.map(questions.metrics(), JobRequest::keys));
        }
        if (!report.equals(ReportDetails.of())) {
            keys.put("report", ReportKeys.write(report));
        }
        return keys;
    }

    private static Object keys(OwnMetric metric) {
        return Json.object("name", metric.name(), metric.isSum() ? "sum" : "mean", metric.expression());
    }
}
