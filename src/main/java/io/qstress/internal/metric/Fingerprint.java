package io.qstress.internal.metric;

import static org.apache.spark.sql.functions.lit;

import io.qstress.internal.model.ModelIdentity;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;
import io.qstress.internal.scoring.ScoringPass;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;

/**
 * A digest of some columns of a table. It depends on their names and on each row's values, and not on the order of the rows
 * or the columns, on the partitions, or on the type that holds a number. It tells tables apart, and is no defence against forgery.
 *
 * @param fields in the order of their names
 * @param hash a long for each row
 */
public record Fingerprint(List<Field> fields, Column hash) implements ExtraSums {
    private static final int DIGITS = 16;

    private static final long LARGEST_EXACT = 1L << 53;
    private static final int EXACT_DIGITS = 15;

    /** The fingerprint of the columns that a run read. */
    public record Taken(List<String> columns, String digest) {}

    public static Fingerprint of(Table table, Collection<Field> read) {
        List<Field> fields =
                read.stream().sorted(Comparator.comparing(Field::name)).toList();
        List<Column> parts = new ArrayList<>(List.of(lit(0)));
        for (Field field : Lists.filter(fields, Field::numeric)) {
            Column value = field.value();
            parts.add(Sql.numberToHash(value));
            // A double drops the last digits of these.
            if (field.type().equals(DataTypes.LongType)) {
                parts.add(functions.when(functions.not(value.between(-LARGEST_EXACT, LARGEST_EXACT)), value));
            } else if (field.type() instanceof DecimalType decimal && decimal.precision() > EXACT_DIGITS) {
                parts.add(value);
            }
            if (field.isCode()) {
                parts.add(field.asText());
            }
        }
        List<Column> others = Lists.map(Lists.filter(fields, field -> !field.numeric()), Field::value);
        return new Fingerprint(fields, Sql.hash(table.rows(), others, parts.toArray(Column[]::new)));
    }

    @Override
    public List<Column> inputs() {
        return List.of(hash);
    }

    @Override
    public ScoringPass.Start<BlockSums<?>> start(int[] places, List<Variant> scored) {
        int place = places[0];
        return () -> new HashSum(place);
    }

    /** From the pass that scored the rows, so that it is the fingerprint of those very rows. */
    public Taken from(Measured measured) {
        return taken(measured.all().of(HashSum.class).get(0).sum);
    }

    /** By a scan of its own, for a job that scores nothing. */
    public Taken scan(Table table) {
        JavaRDD<Row> hashes = Tree.fewTasks(table.rows().select(hash).javaRDD());
        return taken(Stages.run(
                table.spark(),
                "Taking the fingerprint",
                () -> hashes.map(row -> row.getLong(0)).fold(0L, Long::sum)));
    }

    private Taken taken(long sum) {
        List<String> names = Lists.map(fields, Field::name);
        return new Taken(names, ModelIdentity.digest(Json.compact(names) + sum).substring(0, DIGITS));
    }

    /** The rows' hashes, added up modulo 2^64. */
    static final class HashSum implements BlockSums<HashSum> {
        private final int place;
        private long sum;

        HashSum(int place) {
            this.place = place;
        }

        @Override
        public void add(ScoredBlock block) {
            long[] hashes = block.input(place).wholes;
            for (int i = 0; i < block.size(); i++) {
                sum += hashes[i];
            }
        }

        @Override
        public void merge(HashSum other) {
            sum += other.sum;
        }
    }
}
