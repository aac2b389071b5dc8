package io.qstress.internal.output;

import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.scoring.ScoreColumns;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.ParallelJobs;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.InputWatch;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.MovedRows;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.io.File;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.util.LongAccumulator;
import org.jspecify.annotations.Nullable;

/** Writes the moved rows: for each θ, one pass with no shuffle. */
public final class DataFiles {
    private static final long SMALL_TABLE = 1_000_000;
    private static final int MOST_AT_ONCE = 8;

    private final Destination destination;
    private final Rewrite rewrite;
    private final Scoring scoring;

    public DataFiles(Destination destination, Rewrite rewrite, Scoring scoring) {
        this.destination = destination;
        this.rewrite = rewrite;
        this.scoring = scoring;
    }

    /** Refuses, before any work is done, a table that cannot be written so. */
    public static void check(Destination destination, Table table, boolean scored, boolean byStress) {
        if (byStress
                && Stream.concat(table.names().stream(), Stream.of(destination.thetaColumn()))
                        .anyMatch(Folder.STRESS::equalsIgnoreCase)) {
            throw new InvalidJobException("Cannot write the rows by " + Folder.STRESS
                    + ": a column has that name. Drop or rename it, or set output.data = false.");
        }
        for (Field field : table.fields()) {
            if (field.name().equalsIgnoreCase(destination.thetaColumn())) {
                throw new InvalidJobException("Cannot write the rows by " + destination.thetaColumn()
                        + ": the input has a column of that name. Choose another in output.thetaColumn.");
            } else if (scored && ScoreColumns.NAMES.contains(field.name().toLowerCase(Locale.ROOT))) {
                throw new InvalidJobException("Cannot add the scores to the rows: the input already has the column "
                        + field.name() + ". Drop or rename it, or set output.data = false.");
            }
        }
        if (!destination.thetaColumn().matches("[\\p{L}][\\p{L}\\p{N}_-]*")) {
            throw new InvalidJobException("Cannot use " + Names.excerpt(destination.thetaColumn())
                    + " as output.thetaColumn: it names folders, so give a letter and then letters, digits, _ or -.");
        }
        RowFormat.check(destination, table);
    }

    /** Writes every θ. A small table is a task or two, and mostly planning, so several θ go at once. */
    public void writeAll(Folder folder, SolvedStresses fit) {
        List<Variant> variants = fit.variants().subList(1, fit.variants().size());
        int cores = rewrite.table().spark().sparkContext().defaultParallelism();
        ParallelJobs.run(
                variants.size(),
                fit.rows() > SMALL_TABLE ? 1 : Math.min(cores, MOST_AT_ONCE),
                v -> write(folder, variants.get(v), fit));
    }

    /** Writes one variant. Given its fit, it fails where the rows are no longer those that were summarized. */
    public void write(Folder folder, Variant variant, @Nullable SolvedStresses fit) {
        InputWatch input = fit == null ? null : fit.watch();
        Map<String, String> hints = fit == null ? Map.of() : RowFormat.hints(destination, fit, variant);
        double theta = variant.theta();
        ScoreColumns scored = scoring.columns(variant);
        SparkSession spark = rewrite.table().spark();
        Watch watch = new Watch(spark, folder.localClaim());
        Column watched = udf(watch, DataTypes.BooleanType)
                .asNondeterministic()
                .apply(input == null ? lit(0L) : input.rowChecksum());
        MovedRows moved = MovedRows.of(rewrite, scored.rows(), variant, destination.isCsv())
                .watched(rewrite, watched);
        String path = folder.path(Folder.DATA + "/"
                        + (variant.stress() == null ? "" : Folder.STRESS + "=" + escaped(variant.stress()) + "/")
                        + destination.thetaColumn() + "=" + Numbers.theta(theta))
                .toString();
        Stages.run(
                spark,
                "Writing the rows of theta = " + Numbers.exact(theta),
                () -> Sql.analysed("output.format = " + destination.format(), () -> {
                    RowFormat.save(destination, hints, moved.with(scored.added()), path);
                    return path;
                }));
        if (input != null) {
            input.check(watch.rows.value(), watch.checksum.value());
        }
    }

    /** A name as part of a folder's, in the escapes that Spark reads back. */
    private static String escaped(String name) {
        return name.codePoints()
                .mapToObj(c -> c >= 128 || Character.isLetterOrDigit(c) || c == '-' || c == '_'
                        ? Character.toString(c)
                        : String.format(Locale.ROOT, "%%%02X", c))
                .collect(Collectors.joining());
    }

    /** Counts the rows on their way to the files. Spark takes an accumulator from only one attempt of a final task. */
    private static final class Watch implements UDF1<Long, Boolean> {

        final LongAccumulator rows;
        final LongAccumulator checksum;
        private @Nullable String claim;

        Watch(SparkSession spark, @Nullable String claim) {
            rows = spark.sparkContext().longAccumulator();
            checksum = spark.sparkContext().longAccumulator();
            this.claim = claim;
        }

        @Override
        public Boolean call(Long rowChecksum) {
            if (claim != null) {
                if (!new File(claim).exists()) {
                    throw new InvalidJobException(
                            "Cannot write the rows to a local folder: an executor does not see the driver's disk. Write to storage that they share, such as HDFS.");
                }
                claim = null;
            }
            rows.add(1L);
            checksum.add(rowChecksum);
            return true;
        }
    }
}
