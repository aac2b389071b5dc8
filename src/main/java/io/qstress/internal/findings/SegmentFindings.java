package io.qstress.internal.findings;

import io.qstress.api.Results;
import io.qstress.api.Segments;
import io.qstress.api.ValidationResults;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;

/** Findings on the clearest segment of each kind. */
final class SegmentFindings {
    private SegmentFindings() {}

    private static List<ValidationResults.Segment> by(Results results, Segments.By kind) {
        return Lists.filter(results.segments(), segment -> segment.by().equals(Names.of(kind)));
    }

    private static Optional<String> first(
            List<ValidationResults.Segment> segments, Function<ValidationResults.Segment, String> what) {
        int more = segments.size() - 1;
        return segments.stream()
                .findFirst()
                .map(segment -> "Where " + segment.where() + " (" + Numbers.count(segment.rows()) + " rows), "
                        + what.apply(segment) + "."
                        + (more == 0
                                ? ""
                                : more == 1
                                        ? " One more such segment was found."
                                        : " " + more + " more such segments were found."));
    }

    /** A bias that the other rows mostly share is a matter of calibration, and no segment's. */
    static Optional<String> bias(Results results) {
        DoubleFunction<String> size =
                gap -> Findings.isRegression(results) ? Findings.figure(Math.abs(gap)) : Numbers.points(gap);
        return first(
                Lists.filter(by(results, Segments.By.BIAS), segment -> segment.outside() / segment.inside() < 0.5),
                segment -> "the scores are too " + (segment.inside() > 0 ? "low" : "high") + " by "
                        + size.apply(segment.inside()) + " on average. Elsewhere they are off by "
                        + size.apply(segment.outside()));
    }

    static Optional<String> error(Results results) {
        return first(
                by(results, Segments.By.ERROR),
                segment -> Findings.isRegression(results)
                        ? "the model is off by " + Findings.figure(segment.inside()) + " on average, against "
                                + Findings.figure(segment.outside()) + " elsewhere"
                        : Numbers.percent(segment.inside()) + " of the decisions are wrong, against "
                                + Numbers.percent(segment.outside()) + " elsewhere");
    }

    static Optional<String> flips(Results results) {
        return first(
                by(results, Segments.By.FLIPS),
                segment -> Numbers.percent(segment.inside()) + " of the decisions flip under the stress"
                        + (segment.stress() == null ? "" : " " + Names.excerpt(segment.stress())) + ", against "
                        + Numbers.percent(segment.outside()) + " elsewhere");
    }
}
