package io.qstress.api;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The parts of {@link Results} that a validation reads. Rows are counted as the weights count them.
 *
 * <p>Only qstress implements the interfaces here, and later versions may add methods to them.
 */
public interface ValidationResults {
    /** One observation about the model. Only gates pass or fail. */
    interface Finding {
        /** The rule that gave it, such as {@code bias}. docs/validation.md lists them. */
        String kind();

        /** One or two plain sentences, with the figure. The wording may change. */
        String text();
    }

    /** How the scores of one grade match its outcomes, on the untouched rows that have a label. */
    interface Grade {
        /** The grade's name, or its number from 1. A model with no grades gets the bins of {@code psi}. */
        String grade();

        /** The highest score that belongs to it; NaN for the last, which is open. */
        double upTo();

        /** Its rows. */
        double rows();

        /** Their mean score. */
        double meanScore();

        /** Their share of positive labels. */
        double observedRate();

        /** Jeffreys' p-value. A small one says that the scores are too low. NaN where they are no probabilities. */
        double jeffreys();
    }

    /** How the favourable decisions fall among the groups of one column. */
    interface Parity {
        /** The least approval rate of a compared group over the greatest; NaN where fewer than two are compared, one of them has no scored row left, or nobody is approved. */
        double approvalRatio();

        /** The widest gap between compared groups in {@link Group#rightApprovalRate} or in {@link Group#wrongApprovalRate}; NaN without a binary label. */
        double oddsGap();

        /** The groups that have scored rows. */
        List<Group> groups();
    }

    /** One group of a {@link Parity}. */
    interface Group {
        /** Its value, a range such as {@code (25, 60]}, or {@code (missing)}. */
        String group();

        /** Its scored rows. */
        double rows();

        /** Whether it has enough rows at the baseline to count in the ratio and the gap. */
        boolean compared();

        /** Its share of favourable decisions. */
        double approvalRate();

        /** That share among its rows whose label is favourable. */
        double rightApprovalRate();

        /** That share among its rows whose label is not favourable. */
        double wrongApprovalRate();

        /** Wilson's 95% intervals for those three rates, under their names. */
        Map<String, Results.Interval> intervals();
    }

    /** How far the scores go against one input's direction. A row's reversal is its largest step back from an earlier extreme. */
    interface Reversals {
        /** The column's name in the table. */
        String column();

        /** {@code up} or {@code down}: the way in which the score should go as the column rises. */
        String goes();

        /** Whether the job states that direction. If not, an audit took the way in which the scores mostly go. */
        boolean stated();

        /** The largest reversal that is allowed. */
        double tolerance();

        /** The share of the checked rows whose reversal exceeds the tolerance; NaN where no row could be checked. */
        double violationRate();

        /** The largest reversal of any row, in the score's unit. */
        double largestReversal();

        /** The mean reversal of the rows that exceed the tolerance; 0 where none does. */
        double meanReversal();

        /** The two ends of the stretch of the column on which most rows reverse; empty where none does. */
        List<Double> between();

        /** The rows that have a value, and a score at two or more of the column's quantiles. Each counts once here. */
        long rows();

        /** Whether those rows are a sample. A stated direction is checked on every row. */
        boolean sampled();

        /** The same for the second model, or null where there is none. */
        @Nullable
        Reversals challenger();
    }

    /** Some rows on which the model is weak. Its figures are those of all the table's rows. */
    interface Segment {
        /** {@code bias}, {@code error} or {@code flips}. */
        String by();

        /** The rows as a Spark SQL condition. */
        String where();

        /** The rows that meet the condition. Each counts once here. */
        long rows();

        /** Their mean of the label less the score, of the error, or of the flips. */
        double inside();

        /** The same mean over the other rows. */
        double outside();

        /** The p-value on the rows that the search did not see, after Bonferroni's correction. */
        double pValue();

        /** For flips, the named stress; else null. */
        @Nullable
        String stress();

        /** For flips, the stress's intensity; else NaN. */
        double theta();

        /** In a segment of the first model, the challenger's {@link #inside} on the same rows; else NaN. */
        double challengerInside();
    }

    /** What the search for segments looked at. */
    interface SegmentSearch {
        /** The weaknesses of the first model that were searched for. */
        List<String> by();

        /** The rows of the table, or of a sample, of which half were searched. */
        long rows();

        /** The columns that were left out, each with the reason. */
        Map<String, String> notSearched();
    }

    /** What an audit added to the job. */
    interface AuditParts {
        /** The parts that ran. */
        List<String> ran();

        /** The parts that were left out, wholly or for some inputs, each with the reason. */
        Map<String, String> leftOut();
    }
}
