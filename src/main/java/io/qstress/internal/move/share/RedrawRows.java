package io.qstress.internal.move.share;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.block.Fetch;
import io.qstress.internal.block.Schedule;
import io.qstress.internal.block.Vector;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.RowDraw;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.transport.Redraw;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF3;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/** Gives some of a column's rows another category, or no value. */
record RedrawRows(Context context, ColumnEncoding encoding, List<Field> reads) implements RowMove {

    static RedrawRows of(Context context, ColumnEncoding encoding) {
        Field field = context.table().field(encoding.column());
        if (encoding.holds() == ColumnEncoding.Holds.NUMBERS
                && field.numeric()
                && !encoding.categories().stream().allMatch(name -> fits(name, field.type()))) {
            throw new InvalidJobException("Cannot move the shares of " + field.name() + ": it holds "
                    + field.type().simpleString() + ", and was fitted on " + Names.list(encoding.categories())
                    + ". Give it the type that it had.");
        }
        return new RedrawRows(context, encoding, Lists.concat(encoding.reads(context.table()), List.of(RowDraw.FIELD)));
    }

    /** Whether a column of numbers can take a category with no rounding or overflow. */
    private static boolean fits(String category, DataType type) {
        BigDecimal number = Categories.number(category).orElseThrow();
        if (type instanceof DecimalType decimal) {
            return number.signum() == 0
                    || (number.scale() <= decimal.scale()
                            && number.precision() - number.scale() <= decimal.precision() - decimal.scale());
        }
        return !Sql.isWhole(type)
                || (category.matches("-?\\d+") && number.toBigInteger().bitLength() < Byte.SIZE * type.defaultSize());
    }

    @Override
    public Column at(Column value, int position) {
        return moved(value, place(new Schedule(0, new int[] {position}), lit(0)));
    }

    @Override
    public Column in(Column value, Column variant) {
        Schedule schedule = context.schedule();
        return moved(value, when(variant.between(schedule.first(), schedule.last()), place(schedule, variant)));
    }

    private Column place(Schedule schedule, Column variant) {
        return udf(new Drawing(context.states(), context.index(), schedule, salt()), DataTypes.DoubleType)
                .apply(encoding.value(context.table()), variant, RowDraw.FIELD.value());
    }

    /** Makes this move's draws independent of those in any other column. */
    private long salt() {
        return Hash.of(
                encoding.column().toLowerCase(Locale.ROOT).hashCode(),
                encoding.kind() == ColumnEncoding.Kind.MISSING ? 1 : 0);
    }

    @Override
    public BlockDraws inTask(Fetch fetch) {
        boolean blanks = encoding.kind() == ColumnEncoding.Kind.MISSING;
        Object[] values = blanks
                ? new Object[2]
                : Lists.map(encoding.categories(), this::typed).toArray();
        return new BlockDraws(
                fetch.place(encoding.value(context.table())), fetch.place(RowDraw.FIELD.value()), salt(), values);
    }

    /** A category as a block holds it. A date stays text there. */
    private Object typed(String name) {
        return switch (Vector.Kind.of(context.type())) {
            case DOUBLE -> Double.valueOf(name);
            case FLOAT -> Float.valueOf(name);
            case WHOLE -> Long.valueOf(name);
            case FLAG -> Boolean.valueOf(name);
            case DECIMAL -> new BigDecimal(name).setScale(((DecimalType) context.type()).scale(), RoundingMode.HALF_UP);
            case OBJECT -> name;
        };
    }

    private Column moved(Column value, Column place) {
        if (encoding.kind() == ColumnEncoding.Kind.MISSING) {
            return when(functions.not(place.eqNullSafe(1)), value);
        }
        String[] names = encoding.categories().toArray(String[]::new);
        UDF1<@Nullable Double, @Nullable String> name = own -> own == null ? null : names[own.intValue()];
        return coalesce(udf(name, DataTypes.StringType).apply(place).cast(context.type()), value.cast(context.type()));
    }

    /** Gives the place of a row's new category, or null where the row stays. */
    private static final class Drawing implements UDF3<@Nullable Double, Integer, Long, @Nullable Double> {
        private final Broadcast<Object[]> states;
        private final int index;
        private final Schedule schedule;
        private final long salt;

        private transient @Nullable Redraw redraw;

        Drawing(Broadcast<Object[]> states, int index, Schedule schedule, long salt) {
            this.states = states;
            this.index = index;
            this.schedule = schedule;
            this.salt = salt;
        }

        @Override
        public @Nullable Double call(@Nullable Double place, Integer variant, Long draw) {
            if (redraw == null) {
                redraw = (Redraw) states.value()[index];
            }
            int position = schedule.position(variant);
            if (place != null && !place.isNaN() && position >= 0) {
                int to = redraw.destination(position, place.intValue(), Hash.of(draw, salt));
                if (to != place.intValue()) {
                    return (double) to;
                }
            }
            return null;
        }
    }
}
