package io.qstress.internal.report;

import io.qstress.api.Gate;
import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How the gates fared, in plain words. */
public final class GateSentences {
    private GateSentences() {}

    /** How one gate fared, with the θ and the values where it failed. */
    public static String gate(Results.Verdict verdict) {
        Gate gate = verdict.gate();
        // Each stress and group is named before any is named twice.
        Map<String, Integer> seen = new HashMap<>();
        List<String> failures = verdict.failures().stream()
                .sorted(Comparator.comparingDouble(failure -> Math.abs(failure.theta())))
                .map(failure -> Map.entry(
                        failure(verdict, failure),
                        seen.merge(failure.stress() + "/" + failure.group(), 1, Integer::sum)))
                .sorted(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .toList();
        return "The gate \"" + gate.name() + "\" "
                + (gate.name().equals(gate.require()) ? "" : "(" + Secrets.redact(gate.require()) + ") ")
                + (verdict.passed() ? passed(verdict) : failed(verdict, failures)) + "."
                + ResultRecords.breaks(verdict).stream()
                        .filter(breaks -> breaks.below() != null
                                || breaks.above() != null
                                || !(cannotFail(verdict) || verdict.untested().contains(breaks.stress())))
                        .map(breaks -> breaks(verdict, breaks))
                        .collect(Collectors.joining());
    }

    private static boolean cannotFail(Results.Verdict verdict) {
        return ResultRecords.Verdict.CANNOT_FAIL.equals(verdict.inconclusive());
    }

    /** A gate "holds" only where it could have failed, and no error bound says that it may have. */
    private static String passed(Results.Verdict verdict) {
        boolean once = ResultRecords.judgedOnce(verdict);
        if (cannotFail(verdict)) {
            return "was not tested: it cannot fail" + (once ? "" : " at the theta that were run")
                    + ", as a warning explains";
        }
        String doubt = verdict.inconclusive();
        return (doubt == null
                        ? "holds" + (once ? "" : " at every theta that was run") + groups(verdict)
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
                + (verdict.baselineFailures().isEmpty()
                        ? ""
                        : ". But it fails on the untouched rows" + atBaseline(verdict));
    }

    private static String failed(Results.Verdict verdict, List<String> failures) {
        String before = verdict.baselineFailures().isEmpty()
                ? ""
                : "already fails on the untouched rows" + atBaseline(verdict) + ". It ";
        String doubt = ". That is too close to call: an error bound straddles its limit";
        return before + "fails " + Sentences.some(failures) + (verdict.inconclusive() == null ? "" : doubt);
    }

    private static String atBaseline(Results.Verdict verdict) {
        List<Results.Failure> failures = verdict.baselineFailures();
        Function<Results.Failure, String> ofGroup = own -> "for " + verdict.each() + " = " + own.group() + values(own);
        return verdict.each() == null ? values(failures.get(0)) : " " + Sentences.some(Lists.map(failures, ofGroup));
    }

    private static String groups(Results.Verdict verdict) {
        String large = verdict.minRows() > 1 ? " that has " + Numbers.count(verdict.minRows()) + " rows or more" : "";
        return verdict.each() == null ? "" : ", in each group of " + verdict.each() + large;
    }

    private static String breaks(Results.Verdict verdict, Results.Breaks breaks) {
        if (breaks.searched().isEmpty() && !breaks.stress().isEmpty()) {
            return " Under " + breaks.stress() + " nothing depends on theta, so there is nothing to search.";
        }
        StringBuilder text = new StringBuilder();
        for (Results.Failure point : Stream.of(breaks.below(), breaks.above())
                .filter(Objects::nonNull)
                .distinct()
                .toList()) {
            text.append(" It breaks " + where(verdict, point) + ", with "
                    + Objects.requireNonNullElse(point.inWords(), "no target moved") + ".");
        }
        List<Double> searched = breaks.searched();
        if (!searched.isEmpty() && (breaks.below() == null || breaks.above() == null)) {
            text.append(" The search finds no breaking point from "
                    + Sentences.at(breaks.below() == null ? searched.get(0) : 0) + " to "
                    + Numbers.exact(breaks.above() == null ? searched.get(1) : 0)
                    + (breaks.stress().isEmpty() ? "" : " of " + breaks.stress()) + ".");
        }
        return text.toString();
    }

    /** Where a gate failed, and the values that it read there. */
    public static String failure(Results.Verdict verdict, Results.Failure failure) {
        return (where(verdict, failure) + values(failure)).strip();
    }

    private static String values(Results.Failure failure) {
        String values = failure.values().entrySet().stream()
                .map(entry -> entry.getKey()
                        + (entry.getValue().isNaN() ? " has no value" : " = " + Numbers.brief(entry.getValue())))
                .collect(Collectors.joining(", "));
        return values.isEmpty() ? "" : " (" + values + ")";
    }

    private static String where(Results.Verdict verdict, Results.Failure failure) {
        return (failure.group() == null
                        ? ""
                        : "for " + verdict.each() + " = " + failure.group()
                                + (ResultRecords.judgedOnce(verdict) ? "" : " "))
                + (ResultRecords.judgedOnce(verdict) ? "" : "at " + Sentences.at(failure.theta()))
                + Stream.of(failure.scanned(), failure.stress())
                        .filter(Objects::nonNull)
                        .map(name -> " of " + name)
                        .collect(Collectors.joining());
    }
}
