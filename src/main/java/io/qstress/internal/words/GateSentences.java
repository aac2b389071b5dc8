package io.qstress.internal.words;

import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How a run's gates fared, in plain words. */
public record GateSentences(Results results) {
    /** All gates in a few words. */
    public String headline() {
        int gates = results.gates().size();
        int failed = Lists.filter(results.gates(), verdict -> !verdict.passed()).size();
        int unsure = Lists.filter(results.gates(), verdict -> verdict.inconclusive() != null)
                .size();
        if (gates == 0) {
            return "No gate was set, so nothing passes or fails";
        } else if (failed > 0) {
            return gates == 1
                    ? "The gate fails"
                    : failed + " of " + gates + " gates " + (failed == 1 ? "fails" : "fail");
        } else if (unsure > 0) {
            return gates == 1
                    ? "The gate is undecided"
                    : unsure + " of " + gates + " gates " + (unsure == 1 ? "is" : "are") + " undecided, and none fails";
        }
        String holding =
                gates == 1 ? "The gate holds" : gates == 2 ? "Both gates hold" : "All " + gates + " gates hold";
        return results.gates().stream().anyMatch(this::breaksWithin)
                ? holding + " at the theta that were run, but not at every one between them"
                : holding;
    }

    /** Whether a gate passes with nothing to qualify that. */
    public boolean holdsOutright(Results.Verdict verdict) {
        return verdict.passed() && verdict.inconclusive() == null && !breaksWithin(verdict);
    }

    /** Whether a gate passes, though the search found a θ at which it breaks short of the furthest that was run. */
    private boolean breaksWithin(Results.Verdict verdict) {
        return ResultRecords.breaks(verdict).stream()
                .flatMap(breaks -> points(breaks).stream())
                .anyMatch(point -> isWithin(verdict, point));
    }

    private boolean isWithin(Results.Verdict verdict, Results.Failure point) {
        return verdict.passed()
                && ResultRecords.stresses(results).stream()
                        .filter(stress -> stress.name().equals(Objects.toString(point.stress(), "")))
                        .flatMap(stress -> stress.scenarios().stream())
                        .anyMatch(run ->
                                run.theta() * point.theta() >= 0 && Math.abs(run.theta()) > Math.abs(point.theta()));
    }

    /** The gates that fail, then those that are undecided, and then those that hold. */
    public List<Results.Verdict> gravestFirst() {
        return results.gates().stream()
                .sorted(Comparator.comparing(Results.Verdict::passed).thenComparing(this::holdsOutright))
                .toList();
    }

    /** How one gate fared, and where it breaks under each stress. */
    public String gate(Results.Verdict verdict) {
        return verdict(verdict) + breaks(verdict, ResultRecords.breaks(verdict));
    }

    /** The same, with only the breaking points that are nearest 0 among all stresses. The search's range is told only where it found none. */
    public String briefly(Results.Verdict verdict) {
        Results.Breaks nearest = new ResultRecords.Breaks(
                "",
                (ResultRecords.Failure) verdict.below(),
                (ResultRecords.Failure) verdict.above(),
                verdict.searched());
        return verdict(verdict)
                + (points(nearest).isEmpty() ? breaks(verdict, List.of(nearest)) : found(verdict, nearest));
    }

    private String verdict(Results.Verdict verdict) {
        Gate gate = verdict.gate();
        return "The gate \"" + gate.name() + "\" "
                + (gate.name().equals(gate.require()) ? "" : "(" + Secrets.redact(gate.require()) + ") ")
                + (verdict.passed() ? passed(verdict) : failed(verdict)) + ".";
    }

    private static boolean cannotFail(Results.Verdict verdict) {
        return ResultRecords.Verdict.CANNOT_FAIL.equals(verdict.inconclusive());
    }

    /** A gate "holds" only where it could have failed, and no error bound says that it may have. */
    private String passed(Results.Verdict verdict) {
        boolean once = ResultRecords.judgedOnce(verdict);
        boolean fixed = results.scan().isEmpty()
                && ResultRecords.stresses(results).stream().allMatch(ScenarioName::ignoresTheta);
        if (cannotFail(verdict)) {
            return "was not tested: it cannot fail" + (once || fixed ? "" : " at the theta that were run")
                    + ", as a warning explains";
        }
        String where = once
                ? ""
                : !fixed
                        ? " at every theta that was run"
                        : results.stresses().size() > 1 ? " under every stress" : " under the stress";
        String doubt = verdict.inconclusive();
        return (doubt == null
                        ? "holds" + where + groups(verdict)
                        : switch (doubt) {
                            case ResultRecords.Verdict.MISSED_TARGET ->
                                "is met, but by rows that fall short of a target, as a warning explains";
                            case ResultRecords.Verdict.UNSURE ->
                                "is met, but by parts of a drift that are unsure, as a warning explains";
                            default ->
                                "is too close to call: the estimates meet it, but an error bound straddles its limit";
                        })
                + (verdict.untested().isEmpty()
                        ? ""
                        : ". It was not tested under " + Names.list(verdict.untested()) + ", where it cannot fail")
                + (once || results.notScanned().isEmpty()
                        ? ""
                        : ". The scan left out "
                                + Names.list(results.notScanned().keySet()))
                + (verdict.baselineFailures().isEmpty()
                        ? ""
                        : ". But it fails on the untouched rows" + atBaseline(verdict));
    }

    private String failed(Results.Verdict verdict) {
        String before = verdict.baselineFailures().isEmpty()
                ? ""
                : ". It already fails on the untouched rows" + atBaseline(verdict);
        String doubt = ". That is too close to call: an error bound straddles its limit";
        return "fails" + worst(verdict, verdict.failures(), !ResultRecords.judgedOnce(verdict))
                + (verdict.inconclusive() == null ? "" : doubt) + before;
    }

    private String atBaseline(Results.Verdict verdict) {
        return worst(verdict, verdict.baselineFailures(), false);
    }

    /** How many groups or scenarios fail, and the worst of them. */
    private String worst(Results.Verdict verdict, List<Results.Failure> failures, boolean stressed) {
        Results.Failure worst =
                GateBreaches.of(failures).get(0).entries().get(0).failure();
        long groups = failures.stream().map(Results.Failure::group).distinct().count();
        String where = where(verdict, worst, stressed);
        if (groups > 1) {
            return " for " + Numbers.count(groups) + " groups of " + verdict.each() + ". The worst is"
                    + where.substring(" for".length()) + figures(worst);
        }
        return (failures.size() > 1 ? " in " + Numbers.count(failures.size()) + " scenarios. The worst is" : "")
                + where
                + figures(worst);
    }

    private static String groups(Results.Verdict verdict) {
        String large = verdict.minRows() > 1 ? " that has " + Numbers.count(verdict.minRows()) + " rows or more" : "";
        return verdict.each() == null ? "" : ", in each group of " + verdict.each() + large;
    }

    private String breaks(Results.Verdict verdict, List<Results.Breaks> all) {
        return all.stream()
                .filter(breaks -> breaks.below() != null
                        || breaks.above() != null
                        || !(cannotFail(verdict) || verdict.untested().contains(breaks.stress())))
                .map(breaks -> breaks(verdict, breaks))
                .collect(Collectors.joining());
    }

    private String breaks(Results.Verdict verdict, Results.Breaks breaks) {
        if (breaks.searched().isEmpty()) {
            return breaks.stress().isEmpty()
                    ? ""
                    : " Under " + breaks.stress() + " nothing depends on theta, so there is nothing to search.";
        }
        StringBuilder text = new StringBuilder(found(verdict, breaks));
        List<Double> searched = breaks.searched();
        if (breaks.below() == null || breaks.above() == null) {
            text.append(" The search finds no breaking point from theta = "
                    + Numbers.exact(breaks.below() == null ? searched.get(0) : 0) + " to "
                    + Numbers.exact(breaks.above() == null ? searched.get(1) : 0)
                    + (breaks.stress().isEmpty() ? "" : " of " + breaks.stress()) + ".");
        }
        return text.toString();
    }

    private String found(Results.Verdict verdict, Results.Breaks breaks) {
        return points(breaks).stream()
                .map(point -> (isWithin(verdict, point) ? " But a finer search finds that it breaks" : " It breaks")
                        + where(verdict, point, true) + ", with "
                        + Objects.requireNonNullElse(point.inWords(), "no target changed") + ".")
                .collect(Collectors.joining());
    }

    /** The breaking points that were found under one stress. */
    public static List<Results.Failure> points(Results.Breaks breaks) {
        return Stream.of(breaks.below(), breaks.above())
                .filter(Objects::nonNull)
                .distinct()
                .toList();
    }

    /** Where a gate failed, and by how much. */
    public String failure(Results.Verdict verdict, Results.Failure failure) {
        return (where(verdict, failure, !ResultRecords.judgedOnce(verdict)) + figures(failure))
                .replaceFirst("^,? ", "");
    }

    private static String figures(Results.Failure failure) {
        List<String> breaches = Lists.map(ResultRecords.breaches(failure), GateSentences::breach);
        String values = values(failure);
        return !breaches.isEmpty()
                ? ", with " + String.join(", and ", breaches)
                : values.isEmpty() ? "" : " (" + values + ")";
    }

    private static String breach(ResultRecords.Breach breach) {
        GateFigure figure = new GateFigure(breach.figure());
        String side = breach.excess() == 0
                ? "on"
                : NumberStyle.gap(figure.isRate(), breach.excess())
                        + (breach.value() > breach.limit() ? " above" : " below");
        return figure.inSentence() + " at " + NumberStyle.of(figure.isRate(), breach.value()) + ", which is " + side
                + " the limit of " + NumberStyle.of(figure.isRate(), breach.limit());
    }

    /** The figures that a gate read, for a failure that no comparison explains. */
    public static String values(Results.Failure failure) {
        return failure.values().entrySet().stream()
                .map(entry -> entry.getKey()
                        + (entry.getValue().isNaN() ? " has no value" : " = " + Numbers.brief(entry.getValue())))
                .collect(Collectors.joining(", "));
    }

    private String where(Results.Verdict verdict, Results.Failure failure, boolean stressed) {
        return (failure.group() == null ? "" : " for " + verdict.each() + " = " + failure.group())
                + (stressed ? " " + ScenarioName.of(results, failure).at() : "");
    }
}
