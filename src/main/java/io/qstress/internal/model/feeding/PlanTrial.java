package io.qstress.internal.model.feeding;

import io.qstress.internal.model.Adapter;
import io.qstress.internal.model.Binding;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Tries a model that runs inside Spark's plan. Its rows hold the columns that it reads, in that order. */
record PlanTrial(Adapter adapter, Table table, List<Row> rows) implements Trial {
    private static final String PLACE = Sql.HIDDEN + "place";

    static PlanTrial of(Adapter adapter, Binding binding) {
        List<Column> inputs = Lists.map(adapter.reads(), Field::value);
        return new PlanTrial(adapter, binding.table(), Trial.firstRows(inputs, binding));
    }

    @Override
    public List<Answer> ask(List<Question> questions) {
        return Lists.map(questions, question -> answer(question.batch(rows)));
    }

    /** Spark evaluates a projection of local rows at once, with no job. */
    private Answer answer(List<Row> batch) {
        StructType schema = new StructType();
        for (var field : table.schema(adapter.reads()).fields()) {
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
            answer.set(row.getInt(0), row.isNullAt(1) ? Double.NaN : row.getDouble(1), row.get(2) + " " + row.get(3));
        }
        return answer;
    }
}
