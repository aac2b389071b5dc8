package io.qstress.internal.move.quantile;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;
import static org.apache.spark.sql.functions.when;

import io.qstress.internal.block.Fetch;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Schedule;
import io.qstress.internal.block.Vector;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.marginal.Hash;
import io.qstress.internal.move.BlockMove;
import io.qstress.internal.move.Mover;
import io.qstress.internal.move.RowDraw;
import io.qstress.internal.move.RowMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.transport.PlacedValues;
import io.qstress.internal.transport.Plan;
import io.qstress.internal.transport.ValueMap;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.api.java.UDF3;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * Applies a column's broadcast maps to its rows.
 *
 * @param type the type whose range the moved values must keep to
 * @param spreads whether a row's image depends on its hash too
 */
record MappedRows(Context context, Plan plan, DataType type, boolean spreads) implements RowMove {
    static MappedRows of(NumberMove move, Context context) {
        Table table = context.table();
        Plan plan = move.plan();
        Field field = table.field(plan.column());
        plan.perturbation().where().ifPresent(table::analyseCondition);
        List<Double> codes = Stream.concat(plan.missing().stream(), table.codes(field.name()).stream())
                .distinct()
                .toList();
        Plan bound = new Plan(field.name(), plan.perturbation(), codes, plan.decimals());
        return new MappedRows(
                context, bound, move.type(field), move.maps().get(0).spreads());
    }

    @Override
    public Column at(Column value, int position) {
        return moved(value, change(position));
    }

    /** Where columns move one by one, most variants need no call. */
    @Override
    public Column in(Column value, Column variant) {
        Schedule schedule = context.schedule();
        return moved(value, when(variant.between(schedule.first(), schedule.last()), change(mover(schedule), variant)));
    }

    @Override
    public BlockMove inTask(Fetch fetch) {
        int ranked = fetch.place(QuantileMove.ranked(plan));
        int hash = spreads ? fetch.place(tieBreak()) : -1;
        return new InTask(ranked, hash, plan.column(), Mover.Range.of(context.type()));
    }

    /** The first two are the places of the ranked value, and of the hash that spreads ties or -1. */
    private record InTask(int ranked, int hash, String column, Mover.Range range) implements BlockMove {
        @Override
        public Prepared prepare(RowBlock block, Object state) {
            ValueMap[] maps = (ValueMap[]) state;
            double[] numbers = block.fetched(ranked).numbers;
            long[] hashes = hash < 0 ? null : block.fetched(hash).wholes;
            PlacedValues placed =
                    maps[0] instanceof ColumnMap first ? new PlacedValues(first, numbers, hashes, block.size()) : null;
            BiConsumer<ValueMap, double[]> mover = (map, into) -> {
                if (placed != null && map instanceof ColumnMap own) {
                    placed.move(own, into);
                } else {
                    map.moveAll(numbers, hashes, block.size(), into);
                }
            };
            return (position, values) -> {
                if (values.kind == Vector.Kind.DOUBLE) {
                    mover.accept(maps[position], values.numbers);
                    return;
                }
                double[] images = new double[block.size()];
                Arrays.fill(images, Double.NaN);
                mover.accept(maps[position], images);
                for (int i = 0; i < images.length; i++) {
                    if (!Double.isNaN(images[i])) {
                        range.check(column, images[i]);
                        values.set(
                                i,
                                values.kind == Vector.Kind.WHOLE
                                        ? (Object) (long) images[i]
                                        : BigDecimal.valueOf(images[i]).setScale(range.scale(), RoundingMode.HALF_UP));
                    }
                }
            };
        }
    }

    @Override
    public List<Field> reads() {
        boolean shared = Rules.scatters(plan.perturbation());
        return Lists.concat(
                context.reads(plan.perturbation(), spreads && !shared), shared ? List.of(RowDraw.FIELD) : List.of());
    }

    @Override
    public Optional<Numeric> numeric() {
        return Optional.of(new Numeric(QuantileMove.ranked(plan), tieBreak(), mover(context.schedule())));
    }

    /** The new value at one θ, or null where the row stays. */
    Column change(int position) {
        Mover mover = mover(new Schedule(0, new int[] {position}));
        if (spreads) {
            return change(mover, lit(0));
        }
        UDF1<@Nullable Double, @Nullable Double> together = value -> mover.change(value, 0, 0.5);
        return udf(together, DataTypes.DoubleType).apply(QuantileMove.ranked(plan));
    }

    private Column change(Mover mover, Column variant) {
        UDF3<@Nullable Double, Integer, Long, @Nullable Double> change =
                (value, v, hash) -> mover.change(value, v, Hash.uniform(hash));
        return udf(change, DataTypes.DoubleType).apply(QuantileMove.ranked(plan), variant, tieBreak());
    }

    /** A row that stays takes its own value, so a long that no double can hold comes out as it went in. */
    private Column moved(Column value, Column change) {
        return coalesce(change.cast(context.type()), value.cast(context.type()));
    }

    private Column tieBreak() {
        if (Rules.scatters(plan.perturbation())) {
            return functions.xxhash64(RowDraw.FIELD.value(), lit(plan.column().toLowerCase(Locale.ROOT)));
        }
        return spreads ? context.hash(plan.column()) : lit(0L);
    }

    private Mover mover(Schedule schedule) {
        return new Mover(context.states(), context.index(), schedule, plan.column(), Mover.Range.of(type));
    }
}
