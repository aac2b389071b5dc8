package io.qstress.testing;

import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.internal.input.TableSource;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;

/** Small jobs that show how a table was read. */
public final class TableJobs {
    private TableJobs() {}

    /** Runs the job of a folder under cases, with no rows written. */
    public static Cli run(String name, Path out, String... settings) {
        return new CaseRuns(out)
                .run(
                        name,
                        Stream.concat(Stream.of("output.data=false"), Stream.of(settings))
                                .toArray(String[]::new));
    }

    public static Results results(String name, Path out, String... settings) {
        run(name, out, settings).exits(0);
        return new CaseRuns(out).results();
    }

    /** A job that measures a model, and keeps the column x as it is. */
    public static Stress keeping(Input input, Model model) {
        return Stress.of(input).perturb(Perturbation.of("x").keep(0.5)).theta(1).model(model);
    }

    /** The options come as a key, its value, the next key and so on. */
    public static OpenedTable open(Object path, String... options) {
        Map<String, String> given = IntStream.range(0, options.length / 2)
                .boxed()
                .collect(Collectors.toMap(i -> options[2 * i], i -> options[2 * i + 1]));
        return new TableSource(path.toString(), null, null, given, Map.of(), List.of()).open(Sparks.spark());
    }

    /** The names, and then each row's typed values, with bars between them. */
    public static List<String> lines(OpenedTable opened) {
        Column[] values = opened.table().fields().stream().map(Field::value).toArray(Column[]::new);
        return Stream.concat(
                        Stream.of(String.join("|", opened.table().names())),
                        opened.table().rows().select(values).collectAsList().stream()
                                .map(row -> IntStream.range(0, row.size())
                                        .mapToObj(c -> Objects.toString(row.get(c)))
                                        .collect(Collectors.joining("|"))))
                .toList();
    }
}
