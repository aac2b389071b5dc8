package io.qstress.internal.model.feeding;

import io.qstress.api.Task;
import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.OutputMeaning;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Tries a model that runs inside Spark's plan. Its rows hold the columns that it reads, in that order. */
record PlanTrial(Adapter adapter, Table table, StructType inputs, List<Row> rows) implements Trial {
    private static final String PLACE = Sql.HIDDEN + "place";

    static PlanTrial of(Adapter adapter, Binding binding) {
        List<Column> inputs = Lists.map(adapter.reads(), Field::value);
        return new PlanTrial(
                adapter, binding.table(), binding.table().schema(adapter.reads()), Trial.firstRows(inputs, binding));
    }

    /** A trial on made-up rows, in which every number is a double. */
    static PlanTrial onDoubles(Adapter adapter, Binding binding, List<Row> rows) {
        StructField[] fields = Stream.of(binding.table().schema(adapter.reads()).fields())
                .map(field -> field.dataType() instanceof StringType
                        ? field
                        : new StructField(field.name(), DataTypes.DoubleType, true, field.metadata()))
                .toArray(StructField[]::new);
        List<Row> doubles = Lists.map(rows, row -> {
            @Nullable Object[] values = new Object[fields.length];
            Arrays.setAll(values, c -> fields[c].dataType() instanceof StringType ? row.get(c) : asDouble(row.get(c)));
            return RowFactory.create(values);
        });
        return new PlanTrial(adapter, binding.table(), new StructType(fields), doubles);
    }

    /** Text stands for a category among numbers, and for a missing value if it is a word. */
    private static @Nullable Double asDouble(@Nullable Object value) {
        if (value instanceof Boolean flag) {
            return flag ? 1.0 : 0.0;
        }
        return value instanceof Number number
                ? Double.valueOf(number.doubleValue())
                : value instanceof String text && text.matches("-?\\d+(\\.\\d+)?(E-?\\d+)?")
                        ? Double.valueOf(text)
                        : null;
    }

    @Override
    public List<Answer> ask(List<Question> questions) {
        return Lists.map(questions, question -> answer(question.batch(rows)));
    }

    /** Spark evaluates a projection of local rows at once, with no job. */
    private Answer answer(List<Row> batch) {
        StructType schema = new StructType();
        for (var field : inputs.fields()) {
            schema = schema.add(field.name(), field.dataType(), true, field.metadata());
        }
        List<Row> numbered = new ArrayList<>();
        for (Row row : batch) {
            @Nullable Object[] values = new Object[row.length() + 1];
            Arrays.setAll(values, c -> c < row.length() ? row.get(c) : (Object) numbered.size());
            numbered.add(RowFactory.create(values));
        }
        List<Row> scored;
        try {
            Dataset<Row> local = table.spark().createDataFrame(numbered, schema.add(PLACE, DataTypes.IntegerType));
            scored = adapter.score(local, List.of(PLACE)).collectAsList();
        } catch (Exception e) {
            // Where the table's own rows are to blame, the scoring fails on them too, and says why.
            return new Answer(0);
        }
        if (scored.size() != batch.size()
                || scored.stream().map(row -> row.get(0)).distinct().count() != batch.size()) {
            return new Answer(0);
        }
        Answer answer = new Answer(batch.size());
        for (Row row : scored) {
            answer.set(row.getInt(0), row.isNullAt(1) ? Double.NaN : row.getDouble(1), decision(row));
        }
        return answer;
    }

    /** As an engine's trial spells it. */
    private String decision(Row scored) {
        OutputMeaning meaning = adapter.meaning();
        return meaning.task() == Task.MULTICLASS
                ? String.valueOf(scored.get(3))
                : meaning.decides() ? String.valueOf(scored.get(2)) : "";
    }
}
