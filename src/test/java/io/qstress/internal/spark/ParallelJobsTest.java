package io.qstress.internal.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Phaser;
import org.junit.jupiter.api.Test;

class ParallelJobsTest {
    @Test
    void stepsOverlapAndEachRunsOnce() {
        Phaser pair = new Phaser(2);
        List<Integer> done = new CopyOnWriteArrayList<>();
        ParallelJobs.run(7, 2, step -> {
            if (step < 2) {
                pair.arriveAndAwaitAdvance();
            }
            done.add(step);
        });
        assertThat(done).containsExactlyInAnyOrder(0, 1, 2, 3, 4, 5, 6);
    }

    @Test
    void aFailureWaitsForTheRunningStepAndStartsNoOther() {
        CompletableFuture<Thread> failing = new CompletableFuture<>();
        CompletableFuture<Boolean> started = new CompletableFuture<>();
        List<Integer> done = new CopyOnWriteArrayList<>();
        RuntimeException fault = new IllegalStateException();
        assertThatThrownBy(() -> ParallelJobs.run(9, 2, step -> {
                    if (step == 0) {
                        failing.complete(Thread.currentThread());
                        started.join();
                        throw fault;
                    }
                    started.complete(true);
                    while (failing.join().isAlive()) {
                        Thread.onSpinWait();
                    }
                    done.add(step);
                }))
                .isSameAs(fault);
        assertThat(done).containsExactly(1);
    }
}
