package io.qstress.internal.scoring;

import io.qstress.internal.model.BoundModel;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Rewrite;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A table's columns on their way through a model: what it reads is moved, and what is carried along stays untouched. */
final class MovedColumns {
    private final BoundModel model;
    private final Rewrite rewrite;
    private final List<String> carried;

    /** The names under which the carried columns travel. That of a moved one is taken by its new value. */
    private final List<String> travelling;

    MovedColumns(BoundModel model, Rewrite rewrite, List<String> carried) {
        this.model = model;
        this.rewrite = rewrite;
        this.carried = carried;
        Set<String> moving = rewrite.table().fields().stream()
                .filter(rewrite::moves)
                .map(Field::name)
                .collect(Collectors.toSet());
        travelling = Lists.map(carried, name -> moving.contains(name) ? Sql.HIDDEN + "untouched" + name : name);
    }

    /** Scores the rows in a variant. The working columns go along with the carried ones. */
    Dataset<Row> score(Dataset<Row> rows, Column variant, Map<String, Column> working) {
        Rewrite.Moved moved = rewrite.in(rows, model.reads(), variant);
        Map<String, Column> columns = new LinkedHashMap<>();
        for (Field field : model.reads()) {
            columns.put(field.name(), moved.value().apply(field));
            Optional.ofNullable(field.text()).ifPresent(text -> columns.put(text.column(), Sql.named(text.column())));
        }
        IntStream.range(0, carried.size()).forEach(i -> columns.put(travelling.get(i), Sql.named(carried.get(i))));
        columns.putAll(working);
        List<Column> renamed = Sql.renamed(List.copyOf(columns.values()), List.copyOf(columns.keySet()));
        return model.adapter().score(Sql.select(moved.rows(), renamed), Lists.concat(working.keySet(), travelling));
    }

    List<Column> travelling() {
        return Sql.named(travelling);
    }

    /** The carried columns under their own names again. */
    List<Column> arrived() {
        return Sql.renamed(travelling(), carried);
    }
}
