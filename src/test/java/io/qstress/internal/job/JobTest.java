package io.qstress.internal.job;

import static io.qstress.testing.Sparks.spark;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.internal.text.Node;
import java.util.Map;
import org.junit.jupiter.api.Test;

class JobTest {
    @Test
    void readingAJobOpensNoTable() {
        Object tree = Hocon.set(
                Hocon.set(Map.of(), "input.path=absent.csv"),
                "perturb=[{ column = x, toward { path = missing.csv, levels = [0.5] } }]");
        Job job = Job.read("/job.conf", Node.root("job.conf", tree), spark());
        assertThatThrownBy(() -> job.stress().get())
                .hasMessageContainingAll("perturb.0.toward", "missing.csv", "no such file");
    }
}
