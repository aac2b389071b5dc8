package io.qstress.internal.gate;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Results;
import io.qstress.internal.metric.Metrics;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.Variant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One gate's verdict on a run, with warnings of all that makes it say less than it seems to. */
public final class Judgement {
    private static final String OWN_MOVES = "perturb";

    private final GateTable table;
    private final GateCondition condition;
    private final List<GateCase> cases;
    private final List<GateTable.Answer> answers;
    private final SolvedStresses fit;
    private final GateTrace trace;

    Judgement(GateTable table, GateCondition condition, List<GateCase> cases, SolvedStresses fit) {
        this.table = table;
        this.condition = condition;
        this.cases = cases;
        this.fit = fit;
        answers = table.answers(condition, Lists.map(cases, GateTable.Trial::new));
        trace = GateReadings.trace(table, condition, cases, c -> answers.get(c) != GateTable.Answer.TRUE);
    }

    public GateTrace trace() {
        return trace;
    }

    /** Whether the gate reads no figure of any stress. */
    private boolean isJudgedOnce() {
        return !cases.isEmpty() && cases.get(0).variant().equals(Variant.BASELINE);
    }

    private IntStream failed() {
        return IntStream.range(0, cases.size()).filter(c -> answers.get(c) != GateTable.Answer.TRUE);
    }

    /** Where the condition is false or has no value, by stress and rising θ. */
    public List<Results.Failure> failures(Function<Variant, Optional<String>> inWords) {
        Map<Variant, Optional<String>> words = new HashMap<>();
        return failed().mapToObj(c -> cases.get(c)
                        .failure(
                                condition,
                                fit,
                                words.computeIfAbsent(cases.get(c).variant(), inWords)
                                        .orElse(null),
                                GateReadings.breaches(trace, trace.points().get(c))))
                .toList();
    }

    /** How the gate fares, with no breaking points yet. */
    public ResultRecords.Verdict verdict(Influence influence, Consumer<String> warn) {
        Consumer<String> say =
                rest -> warn.accept("The gate " + Names.excerpt(condition.gate().name()) + " " + rest);
        Map<String, GateProbe.Finding> findings = findings(influence, say);
        NavigableSet<Integer> close = CloseCalls.among(table, condition, cases, answers);
        if (!close.isEmpty()) {
            say.accept(tooClose(cases.get(close.first()), close.size()));
        }
        List<Results.Failure> atBaseline = isJudgedOnce() ? List.of() : baselineFailures();
        if (!atBaseline.isEmpty()) {
            say.accept("already fails at the baseline, on the untouched rows" + inGroups(atBaseline) + ", so "
                    + (failed().findAny().isPresent()
                            ? "the stress is not the only cause."
                            : "only the stress makes it pass."));
        }
        String inconclusive = null;
        if (!findings.containsValue(GateProbe.Finding.CAN_FAIL)) {
            inconclusive = ResultRecords.Verdict.CANNOT_FAIL;
        } else if (!close.isEmpty() && failed().allMatch(close::contains)) {
            inconclusive = ResultRecords.Verdict.TOO_CLOSE;
        } else if (failed().findAny().isEmpty()
                && !cases.get(0).fixed().unsure().isEmpty()) {
            say.accept("is met, but by parts of a drift that are unsure.");
            inconclusive = ResultRecords.Verdict.UNSURE;
        } else if (failed().findAny().isEmpty() && !isJudgedOnce()) {
            Optional<String> shortfall = findings.keySet().stream()
                    .filter(stress -> findings.get(stress) == GateProbe.Finding.CAN_FAIL)
                    .flatMap(stress -> influence
                            .shortfall(
                                    fit.stresses().stream().anyMatch(own -> stress.equals(own.name())) ? stress : null)
                            .stream())
                    .findFirst();
            shortfall.ifPresent(miss -> say.accept("is met, but by rows that fall short of what was asked. " + miss));
            inconclusive = shortfall.isPresent() ? ResultRecords.Verdict.MISSED_TARGET : null;
        }
        GateRequest asked = condition.request();
        List<String> untested = Lists.filter(
                findings.keySet(),
                stress -> !stress.isEmpty() && findings.get(stress) == GateProbe.Finding.NOT_REACHED);
        return new ResultRecords.Verdict(
                condition.gate(),
                asked.each(),
                asked.minRows(),
                isJudgedOnce(),
                failures(influence::inWords),
                atBaseline,
                inconclusive,
                untested,
                null,
                null,
                List.of(),
                List.of());
    }

    /** Whether the gate could have failed under each stress. The job's own moves have the empty name, unless there is a scan beside them. */
    private Map<String, GateProbe.Finding> findings(Influence influence, Consumer<String> say) {
        Function<GateCase, String> stress = one -> one.variant().stress() != null
                ? one.variant().stress()
                : !table.manyParts() || isJudgedOnce()
                        ? ""
                        : one.variant().scanned() != null ? GateTable.SCAN : OWN_MOVES;
        Set<String> failing = failed().mapToObj(cases::get).map(stress).collect(Collectors.toSet());
        GateProbe probe = new GateProbe(table, condition, influence);
        Map<String, GateProbe.Finding> findings = new LinkedHashMap<>();
        Map<String, List<GateCase>> byStress =
                cases.stream().collect(Collectors.groupingBy(stress, LinkedHashMap::new, Collectors.toList()));
        byStress.forEach((name, own) -> {
            GateProbe.Finding finding = failing.contains(name) ? GateProbe.Finding.CAN_FAIL : probe.of(own);
            findings.put(name, finding);
            List<Variant> variants =
                    own.stream().map(GateCase::variant).distinct().toList();
            String under = name.isEmpty() ? "" : " under the stress " + Names.excerpt(name);
            List<String> idle = own.get(0).figures().keySet().stream()
                    .filter(figure ->
                            condition.needs(figure) && Metrics.OF_CHANGES.contains(Metrics.ofFirstModel(figure)))
                    .filter(figure -> variants.stream().noneMatch(variant -> influence.reaches(variant, figure)))
                    .toList();
            if (finding == GateProbe.Finding.NOT_REACHED) {
                say.accept("cannot fail" + under + ": " + influence.whyNot(variants));
            } else if (finding == GateProbe.Finding.CAN_FAIL
                    && !failing.contains(name)
                    && !idle.isEmpty()
                    && !condition.needs("stress")) {
                say.accept("is tested only in part" + under + ", since it cannot fail on " + Names.list(idle) + ": "
                        + influence.whyNot(variants));
            }
        });
        if (findings.values().stream().allMatch(GateProbe.Finding.ALWAYS_TRUE::equals)) {
            String spelling = condition.needs("stress") ? ", and the spelling of the stress that it names." : ".";
            say.accept(
                    cases.isEmpty()
                            ? "cannot fail: the new weights leave none of its groups any weight. Use a smaller move."
                            : "cannot fail: it is true of every value that its figures can take"
                                    + (isJudgedOnce() ? "" : ", at the theta that were run") + ". Check its limits"
                                    + spelling);
        }
        return findings;
    }

    /**
     * Where the condition is false of the untouched rows. One that has no value there, as a ratio of flips has none, is not.
     * A gate that only asks for a change, as {@code mean > baseline.mean} does, is false there by design, unless it never holds.
     */
    private List<Results.Failure> baselineFailures() {
        if (failed().count() < cases.size()
                && cases.get(0).figures().keySet().stream().noneMatch(condition::readsAsLevel)) {
            return List.of();
        }
        Set<List<@Nullable String>> seen = new HashSet<>();
        List<GateCase> untouched = cases.stream()
                .filter(one -> seen.add(Arrays.asList(
                        one.group(), condition.needs("stress") ? one.variant().stress() : null)))
                .map(GateCase::untouched)
                .toList();
        List<GateTable.Answer> found = table.answersIfAny(condition, Lists.map(untouched, GateTable.Trial::new));
        Set<Optional<String>> groups = new HashSet<>();
        List<GateCase> failing = IntStream.range(0, untouched.size())
                .filter(c -> found.get(c) == GateTable.Answer.FALSE)
                .mapToObj(untouched::get)
                .filter(one -> groups.add(Optional.ofNullable(one.group())))
                .toList();
        GateTrace read = GateReadings.trace(table, condition, failing, unused -> true);
        return Lists.indexed(failing.size(), c -> {
            GateCase one = failing.get(c);
            return new GateCase(Variant.BASELINE, 0, one.group(), one.now(), one.baseline(), one.fixed())
                    .failure(
                            condition,
                            fit,
                            null,
                            GateReadings.breaches(read, read.points().get(c)));
        });
    }

    private String inGroups(List<Results.Failure> failures) {
        String each = condition.request().each();
        List<String> groups = Lists.map(failures, one -> String.valueOf(one.group()));
        return each == null ? "" : " of " + each + " = " + Names.list(groups);
    }

    private String tooClose(GateCase first, int count) {
        Map<String, Double> figures = first.figures();
        StringJoiner bounds = new StringJoiner(", ");
        CloseCalls.errors(condition, first)
                .forEach((name, error) -> bounds.add(name + " = " + Numbers.brief(requireNonNull(figures.get(name)))
                        + " give or take " + Numbers.rounded(error, 2)));
        Variant variant = first.variant();
        String of = (variant.scanned() == null ? "" : " of " + variant.scanned())
                + (variant.stress() == null ? "" : " of " + variant.stress());
        String group =
                first.group() == null ? "" : " for " + condition.request().each() + " = " + first.group();
        String more = count > 1 ? ", and in " + Numbers.count(count - 1) + " more cases" : "";
        return "is too close to call" + (isJudgedOnce() ? "" : " at theta = " + Numbers.exact(variant.theta())) + of
                + group + more
                + ": the error bound straddles its limit (" + bounds
                + "). The verdict follows the estimate."
                + (isJudgedOnce()
                        ? ""
                        : " Fewer values of theta, slices or rows make the figure closer, and at last exact.");
    }
}
