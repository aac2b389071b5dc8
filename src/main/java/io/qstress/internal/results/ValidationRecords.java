package io.qstress.internal.results;

import io.qstress.api.Results;
import io.qstress.api.ValidationResults;
import io.qstress.internal.text.Lists;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The values behind {@link ValidationResults}. As in {@link ResultRecords}, their components are the fields of {@code results.json}. */
public final class ValidationRecords {
    // The names under which gates, metrics.csv and the history have these figures.
    public static final String FAIRNESS = "fairness";
    public static final String APPROVAL_RATIO = "approvalRatio";
    public static final String ODDS_GAP = "oddsGap";
    public static final String MONOTONE = "monotone";

    private ValidationRecords() {}

    /** The fields that stand at the top of the results. */
    public record Validated(
            List<ValidationResults.Finding> findings,
            List<ValidationResults.Reversals> monotone,
            List<ValidationResults.Segment> segments,
            @StoredAs(Layout.IF_ANY) List<ValidationResults.Segment> challengerSegments,
            @StoredAs(Layout.IF_ANY) @Nullable SegmentSearch segmentSearch,
            @StoredAs(Layout.IF_ANY) @Nullable AuditParts audit) {
        public Validated {
            findings = List.copyOf(findings);
            monotone = List.copyOf(monotone);
            segments = List.copyOf(segments);
            challengerSegments = List.copyOf(challengerSegments);
        }

        public Validated with(List<ValidationResults.Finding> found) {
            return new Validated(found, monotone, segments, challengerSegments, segmentSearch, audit);
        }
    }

    public record Finding(String kind, String text) implements ValidationResults.Finding {}

    public record Grade(String grade, double upTo, double rows, double meanScore, double observedRate, double jeffreys)
            implements ValidationResults.Grade {}

    public record Parity(double approvalRatio, double oddsGap, List<ValidationResults.Group> groups)
            implements ValidationResults.Parity {
        public Parity {
            groups = List.copyOf(groups);
        }
    }

    public record Group(
            String group,
            double rows,
            boolean compared,
            double approvalRate,
            double rightApprovalRate,
            double wrongApprovalRate,
            Map<String, Results.Interval> intervals)
            implements ValidationResults.Group {
        public Group {
            intervals = ResultRecords.frozen(intervals);
        }
    }

    public record Reversals(
            String column,
            String goes,
            boolean stated,
            double tolerance,
            double violationRate,
            double largestReversal,
            double meanReversal,
            List<Double> between,
            long rows,
            boolean sampled,
            @StoredAs(Layout.IF_ANY) @Nullable Reversals challenger)
            implements ValidationResults.Reversals {
        public Reversals {
            between = List.copyOf(between);
        }
    }

    public record Segment(
            String by,
            String where,
            long rows,
            double inside,
            double outside,
            double pValue,
            @StoredAs(Layout.IF_ANY) @Nullable String stress,
            @StoredAs(Layout.IF_ANY) double theta,
            @StoredAs(Layout.IF_ANY) double challengerInside)
            implements ValidationResults.Segment {}

    public record SegmentSearch(
            List<String> by,
            long rows,
            @StoredAs(Layout.REASONS) Map<String, String> notSearched) implements ValidationResults.SegmentSearch {
        public SegmentSearch {
            by = List.copyOf(by);
            notSearched = ResultRecords.frozen(notSearched);
        }
    }

    public record AuditParts(List<String> ran, Map<String, String> leftOut) implements ValidationResults.AuditParts {
        public AuditParts {
            ran = List.copyOf(ran);
            leftOut = ResultRecords.frozen(leftOut);
        }
    }

    /** Whether a figure's name is that of a ratio, a gap or a violation rate, all of which lie between 0 and 1. */
    public static boolean isShare(String figure) {
        return figure.matches("(?is)(" + ResultRecords.CHALLENGER + "\\.)?(" + FAIRNESS + "|" + MONOTONE + ")\\..+");
    }

    /** One model's ratios and gaps, by the names that gates use. */
    static Map<String, Double> figures(Map<String, ValidationResults.Parity> fairness) {
        Map<String, Double> figures = new LinkedHashMap<>();
        fairness.forEach((column, parity) -> {
            figures.put(FAIRNESS + "." + column + "." + APPROVAL_RATIO, parity.approvalRatio());
            figures.put(FAIRNESS + "." + column + "." + ODDS_GAP, parity.oddsGap());
        });
        return figures;
    }

    /** Both models' violation rates of the stated directions, by the names that gates use. */
    public static Map<String, Double> figures(List<ValidationResults.Reversals> monotone) {
        Map<String, Double> figures = new LinkedHashMap<>();
        for (ValidationResults.Reversals own : Lists.filter(monotone, ValidationResults.Reversals::stated)) {
            String name = MONOTONE + "." + own.column();
            figures.put(name, own.violationRate());
            Optional.ofNullable(own.challenger())
                    .ifPresent(second -> figures.put(ResultRecords.CHALLENGER + "." + name, second.violationRate()));
        }
        return figures;
    }

    /** Whether the job asked for a validation, and not just for a stress or a drift. Its findings then lead what a reader is shown. */
    public static boolean isValidation(Results results) {
        return results.model() != null
                && (results.audit() != null
                        || results.segmentSearch() != null
                        || !results.monotone().isEmpty()
                        || !results.baseline().fairness().isEmpty()
                        || (!ResultRecords.isStressed(results) && results.drift() == null));
    }
}
