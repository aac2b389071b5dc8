package io.qstress.internal.run;

import io.qstress.api.Model;
import io.qstress.internal.input.Readings;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Points out the columns that a model may get in another form than it was fitted on. */
final class ReadingHints {
    private static final int MOST = 8;

    private ReadingHints() {}

    /** A model's failure on the first rows, and after it the columns whose reading may be the cause. That takes a scan. */
    static String afterFailure(String complaint, Table table) {
        if (!complaint.startsWith("Cannot score")) {
            return complaint;
        }
        Map<Field, String> units = Readings.hints(table);
        String hints = table.fields().stream()
                .flatMap(field -> Stream.ofNullable(field.isCode() ? field.lossHint() : units.get(field)))
                .limit(MOST)
                .collect(Collectors.joining("\n"));
        return hints.isEmpty()
                ? complaint
                : complaint
                        + "\nThe cause may be how a column is read. All such entries go in the one list input.types:\n"
                        + hints;
    }

    /** A warning where a fitted model gets percentages as they are written, and nothing confirms that it wants them so. */
    static Optional<String> percentages(Model asked, BoundModel model) {
        List<String> names = Lists.map(
                Lists.filter(
                        model.reads(),
                        field -> field.text() != null && field.text().unit().equals("%")),
                Field::name);
        return Optional.of(
                        "The model gets " + Names.list(names)
                                + " in percent: 53.3% as 53.3, where SAS and Excel hold 0.533. If it was fitted on fractions, list its inputs in model.features, and divide there by 100.")
                .filter(unused -> !names.isEmpty()
                        && !(asked.source() instanceof Model.Sql)
                        && asked.features().isEmpty()
                        && asked.reconcile().isEmpty());
    }
}
