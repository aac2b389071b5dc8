package io.qstress.internal.python;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.junit.jupiter.api.Test;

class WorkerTest {
    @Test
    void aProcessThatEndsWithNoAnswerIsReportedWithItsExitCodeAndLastWords() throws IOException {
        // Any program that fails will do, and Java is the one that is sure to be there.
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
        try (Worker worker = Worker.of(new ProcessBuilder(java, "--no-such-flag").start())) {
            assertThatThrownBy(() -> worker.ask(Packet.of(Map.of()), 60_000, clock))
                    .isInstanceOf(IOException.class)
                    .hasMessageContainingAll("exit code 1", "--no-such-flag");
        } finally {
            clock.shutdown();
        }
    }
}
