package io.qstress.internal.cli;

import static java.util.Objects.requireNonNull;

import java.util.Map;

/** The commented job for a table and a model. It runs as it is, and shows the keys of a validation. */
final class FirstAudit {
    private static final String TEMPLATE = """
            # Save this as job.conf, then: qstress run job.conf
            # To use a key below, remove its #. The manual's docs/validation.md explains them.

            input {
            %s  # where = "..."              # a SQL condition that picks the rows
            }

            model {
            %s  # favourable = negative      # the decision that a person wants; default: positive
              # grades = [0.05, 0.2]       # the upper edges of rating grades
              # gradeNames = [A, B, C]
            }

            # All that needs no choice: a scan, the inputs' directions, noise, missing values, weak segments and the worst stresses.
            audit {}

            # monotone = [{ column = "...", goes = up }]     # a direction that policy demands, checked on every row
            # fairness = [{ column = "..." }]                # approval ratios and gaps; a number takes edges = [25, 60]
            # slices = ["...", qstress_grade]                # the metrics again for each group
            # perturb = [{ column = "...", times = 0.9 }]    # a stress of your own
            # metrics = [{ name = expectedLoss, sum = "0.45 * qstress_score" }]

            # What the model must meet. If a gate fails, the exit code is 4.
            # gates = [{ name = "scores every row", require = "baseline.unscored = 0" }]

            output {
              overwrite = true             # so that the job can be run twice
              # path = "..."               # or --out; default: out/job
            }
            """;

    private FirstAudit() {}

    /** The job, given the resolved keys of its input and its model. */
    static String text(Map<?, ?> keys) {
        return TEMPLATE.formatted(
                FirstJob.lines((Map<?, ?>) requireNonNull(keys.get("input"))),
                FirstJob.lines((Map<?, ?>) requireNonNull(keys.get("model"))));
    }
}
