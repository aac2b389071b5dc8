package io.qstress.internal.run;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.gate.Gates;
import io.qstress.internal.text.Failures;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Secrets;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds which of an audit's own parts made a run fail, so that the run can be made again without them. */
public final class AuditRetry {
    /** A failure of a step in which the audit's parts have a hand. */
    private static final class StepFailure extends RuntimeException {
        private final RuntimeException failure;

        StepFailure(RuntimeException failure) {
            super(failure);
            this.failure = failure;
        }
    }

    private AuditRetry() {}

    /** Runs a step that a part of an audit could make fail. It must be called within {@link #run}. */
    public static <T> T step(JobRequest request, Supplier<T> step) {
        try {
            return step.get();
        } catch (Exception e) {
            if (!request.validation().audit() || isCancelled(e)) {
                throw e;
            }
            // Scala throws Spark's checked exception without declaring it.
            throw new StepFailure(
                    e instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(e.getMessage(), e));
        }
    }

    /**
     * Runs a job. If a {@link #step} fails, the job is tried with none of the audit's parts, and they are then added one by one. A failure that no part explains
     * is the job's own.
     *
     * @param trial makes a request's steps, and writes nothing
     */
    public static <T> T run(JobRequest request, Function<JobRequest, T> whole, Consumer<JobRequest> trial) {
        try {
            return whole.apply(request);
        } catch (StepFailure first) {
            if (first.failure instanceof InvalidJobException
                    && String.valueOf(first.failure.getMessage()).startsWith(Gates.REFUSAL)) {
                throw first.failure;
            }
            Map<AuditPart, String> failing = new EnumMap<>(AuditPart.class);
            List<AuditPart> parts = List.of(AuditPart.values());
            if (failureOf(() -> trial.accept(bare(request, parts))) == null) {
                for (int p = 0; p < parts.size(); p++) {
                    AuditPart part = parts.get(p);
                    JobRequest tried =
                            bare(request, Lists.concat(failing.keySet(), parts.subList(p + 1, parts.size())));
                    Optional.ofNullable(failureOf(() -> trial.accept(tried)))
                            .ifPresent(reason -> failing.put(part, reason));
                }
            }
            if (failing.isEmpty()) {
                throw first.failure;
            }
            try {
                return whole.apply(without(request, failing));
            } catch (StepFailure second) {
                throw second.failure;
            }
        }
    }

    /** The job without some parts of the audit. Its gates and its own segments are left aside, since they may need another part. */
    private static JobRequest bare(JobRequest request, List<AuditPart> dropped) {
        return without(request.bare(), dropped.stream().collect(Collectors.toMap(part -> part, unused -> "")));
    }

    private static JobRequest without(JobRequest request, Map<AuditPart, String> parts) {
        return request.with(
                request.stresses(), request.scan(), request.validation().without(parts));
    }

    /** Why a step fails, or null where it does not. */
    static @Nullable String failureOf(Runnable step) {
        try {
            step.run();
            return null;
        } catch (Exception e) {
            if (isCancelled(e)) {
                throw e;
            }
            return Secrets.redactMessage(
                    e instanceof InvalidJobException ? String.valueOf(e.getMessage()) : Failures.reason(e));
        }
    }

    private static boolean isCancelled(Exception failure) {
        return Thread.currentThread().isInterrupted()
                || Stream.<Throwable>iterate(failure, Objects::nonNull, Throwable::getCause)
                        .anyMatch(cause -> cause instanceof InterruptedException
                                || String.valueOf(cause.getMessage()).matches("(?s).*Job \\d+ cancelled.*"));
    }
}
