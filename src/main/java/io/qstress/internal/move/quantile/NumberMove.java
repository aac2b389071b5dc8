package io.qstress.internal.move.quantile;

import io.qstress.api.Perturbation;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.move.RowDraw;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.move.ValueMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.ValueMap;
import java.util.List;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** A fitted move that sends each number of one column to another, by a map for each θ. */
public interface NumberMove extends ValueMove {
    Plan plan();

    List<? extends ValueMap> maps();

    /** A column keeps its type only where it is rounded to decimals that the type has. */
    static DataType type(Field field, int decimals) {
        field.requireNumeric("move");
        return decimals != ColumnMap.NO_ROUNDING && field.decimals() >= decimals ? field.type() : DataTypes.DoubleType;
    }

    @Override
    default DataType type(Field field) {
        return type(field, plan().decimals());
    }

    @Override
    default String column() {
        return plan().column();
    }

    @Override
    default List<Perturbation> perturbations() {
        return List.of(plan().perturbation());
    }

    @Override
    default Object state() {
        return maps().toArray(ValueMap[]::new);
    }

    /** Shocks share one hash of the row, since a job may shock hundreds of columns. */
    @Override
    default Table prepare(Table table, long seed) {
        return Rules.scatters(plan().perturbation()) ? RowDraw.prepare(table, seed) : table;
    }

    @Override
    default RowMove bind(RowMove.Context context) {
        return MappedRows.of(this, context);
    }
}
