package io.qstress.api;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.History;
import io.qstress.Output;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Public values are equal where they say the same, and differ wherever one setting does. */
class ValuesTest {
    private static List<Object> values() {
        Model model = Model.sql("a");
        Command command = Command.of("a");
        PythonModel python = PythonModel.of("a");
        Shapley shapley = Shapley.of();
        Perturbation move = Perturbation.of("a");
        NamedStress stress = NamedStress.of("a");
        Output output = Output.to("a");
        Law law = Law.normal(0, 1);
        Sample sample = Sample.of(9).column("a", law).column("b", law);
        return Stream.<List<Object>>of(
                        List.of(
                                model,
                                Model.sql("b"),
                                Model.onnx("a"),
                                Model.command("a"),
                                Model.python("a"),
                                model.features(List.of("a")),
                                model.task(Task.BINARY),
                                model.output("a"),
                                model.outputIndex(0)),
                        List.of(
                                model.transform("a"),
                                model.offset("a"),
                                model.reconcile("a", 0),
                                model.positiveClass("a"),
                                model.threshold(0),
                                model.label("a"),
                                model.positiveLabel("a"),
                                model.missingText("a"),
                                model.grades(0)),
                        List.of(
                                command,
                                Command.of("b"),
                                command.directory("a"),
                                command.files(List.of("a")),
                                command.header(true),
                                command.timeout(Duration.ofDays(1))),
                        List.of(
                                python,
                                PythonModel.of("b"),
                                python.interpreter("a"),
                                python.files(List.of("a")),
                                python.threads(2),
                                python.timeout(Duration.ofDays(1))),
                        List.of(
                                shapley,
                                Shapley.of("a"),
                                shapley.method(Shapley.Method.NEIGHBOURS),
                                shapley.neighbours(100),
                                shapley.rows(100),
                                shapley.variance(100),
                                shapley.outer(100),
                                shapley.inner(100),
                                shapley.permutations(100)),
                        List.of(
                                move,
                                Perturbation.of("b"),
                                move.keep(0),
                                move.smoothing(Smoothing.C1),
                                move.degree(3),
                                move.autoDegree(),
                                move.ties(Ties.ECDF),
                                move.round(true),
                                move.where("a"),
                                move.set(Statistic.mean(), Target.by(1))),
                        List.of(
                                stress,
                                NamedStress.of("b"),
                                stress.perturb(move),
                                stress.theta(1),
                                stress.mode(Mode.MOVE),
                                stress.correlation(new Correlation("a", "b", Target.by(0), Target.by(1)))),
                        List.of(
                                output,
                                Output.to("b"),
                                output.format("a"),
                                output.option("a", "b"),
                                output.data(false),
                                output.overwrite(true),
                                output.thetaColumn("a"),
                                output.sparing("a"),
                                output.job(Map.of("a", List.of(1.5)))),
                        List.of(
                                law,
                                Law.normal(0, 2),
                                Law.gumbel(0, 1),
                                law.truncate(0, 1),
                                law.truncate(0, 2),
                                law.truncate(-1, 1)),
                        List.of(
                                Sample.of(8),
                                Sample.of(9),
                                sample,
                                sample.correlate("a", "b", 0.5),
                                Sample.of(9).column("b", law).column("a", law)),
                        List.of(
                                History.path("a", "a", "a"),
                                History.table("a", "a", "a"),
                                History.path("a", "b", "a"),
                                History.path("a", "a", "b")))
                .flatMap(List::stream)
                .toList();
    }

    @Test
    void eachEqualsItsTwinAndNoOther() {
        List<Object> twins = values();
        List<Object> values = values();
        for (int i = 0; i < values.size(); i++) {
            assertThat(twins.indexOf(values.get(i))).isEqualTo(i);
            assertThat(values.get(i)).hasSameHashCodeAs(twins.get(i));
        }
    }
}
