package io.qstress.internal.run;

import io.qstress.api.Perturbation;
import io.qstress.internal.analysis.ColumnScan;
import io.qstress.internal.move.Followers;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.transport.ColumnMap;
import java.util.HashSet;
import java.util.Set;
import java.util.function.BiConsumer;
import org.apache.spark.sql.types.DataTypes;

/**
 * What a job may do to a table's columns, as far as that is known before the summary.
 *
 * @param moving the names of the columns that may change, followers among them
 * @param widened those of them that may become doubles, or go missing
 */
record Changes(Set<String> moving, Set<String> widened, Followers followers) {
    /** It refuses a derived column that cannot be computed from the moved ones. */
    static Changes of(JobRequest request, Table table) {
        Set<String> moving = new HashSet<>();
        Set<String> widened = new HashSet<>();
        BiConsumer<Field, Boolean> add = (field, widens) -> {
            moving.add(field.name());
            if (widens) {
                widened.add(field.name());
            }
        };
        if (request.scan() != null) {
            ColumnScan.possible(table, request.scan()).forEach(field -> add.accept(field, !Sql.isWhole(field.type())));
        }
        for (Perturbation move : request.perturbations()) {
            Field field = table.field(move.column());
            add.accept(field, !move.round() || field.decimals() == ColumnMap.NO_ROUNDING);
        }
        Followers followers = new Followers(table, Set.copyOf(moving));
        followers
                .types(field -> widened.contains(field.name()) && field.numeric() ? DataTypes.DoubleType : field.type())
                .forEach((field, type) -> add.accept(field, !type.equals(field.type()) || !Sql.isWhole(type)));
        return new Changes(moving, widened, followers);
    }
}
