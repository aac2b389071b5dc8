package io.qstress;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.files.Storage;
import io.qstress.internal.input.Readings;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.FittedMoves;
import io.qstress.internal.move.Rewrite;
import io.qstress.internal.move.TransportFile;
import io.qstress.internal.move.Variant;
import io.qstress.internal.output.DataFiles;
import io.qstress.internal.output.Folder;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * The maps from old values to new, for some columns and values of θ: the contents of {@code transport.json}.
 *
 * <p>Between the values that it knows a map is linear, and beyond its ends it moves a value as far as the nearest end.
 * Nulls, NaN, infinities and declared codes pass through. Order is never reversed.
 */
public final class Transport {
    private final FittedMoves maps;

    Transport(FittedMoves maps) {
        this.maps = maps;
    }

    /**
     * Reads a {@code transport.json}, or the one in a run's output folder, that this or any earlier version wrote.
     *
     * @throws InvalidJobException if the file is missing, cut off, damaged or of a newer format
     */
    public static Transport load(SparkSession spark, String path) {
        Configuration hadoop = Storage.hadoop(spark);
        return new Transport(Storage.read(Storage.inside(path, Folder.TRANSPORT, hadoop), hadoop, TransportFile::read));
    }

    /** Writes the maps to a file, at a path or a Hadoop URI, and replaces any that is there once the new one is whole. */
    public void save(SparkSession spark, String file) {
        Storage.replace(Storage.path(file), Storage.hadoop(spark), out -> TransportFile.write(maps, out));
    }

    /** The intensities that have maps, rising. */
    public List<Double> thetas() {
        return Numbers.list(maps.thetas());
    }

    /** The perturbations that the maps carry out. */
    public List<Perturbation> perturbations() {
        return maps.all().stream().map(FittedMove::perturbation).toList();
    }

    /**
     * Moves rows at one of the {@link #thetas()}, as a lazy {@code Dataset} that needs no shuffle. They must have the
     * moved columns, and those that a perturbation's condition reads. Spread ties are split by the id columns of the
     * fit; where it had none, by all of these rows' columns, in their order.
     */
    public Dataset<Row> apply(Dataset<Row> rows, double theta) {
        FittedMoves one = maps.only(theta);
        List<Variant> variants = Variant.together(one);
        return Rewrite.of(Table.of(rows), one, variants).rows(variants.get(1));
    }

    /** Moves any input in the same way. */
    public Dataset<Row> apply(Input input, double theta) {
        Rewrite rewrite = rewrite(input, theta);
        return rewrite.rows(rewrite.variants().get(1));
    }

    /**
     * Moves an input in the same way, and writes its rows, alone, to an output folder. The input's weight and ids play
     * no part.
     */
    public void apply(Input input, double theta, Output output) {
        OpenedTable opened = open(input);
        Rewrite rewrite = rewrite(input, theta);
        DataFiles.check(output.destination(), opened.table(), false);
        try (Folder folder = output.folder(input.spark(), opened.paths())) {
            folder.claim();
            folder.publish(() -> new DataFiles(output.destination(), rewrite, new Scores(List.of(), rewrite))
                    .write(folder, rewrite.variants().get(1), null));
        }
    }

    private OpenedTable open(Input input) {
        return input.open(maps.seed(), Readings.of(perturbations(), List.of(), List.of()));
    }

    private Rewrite rewrite(Input input, double theta) {
        FittedMoves one = maps.only(theta);
        Table table = open(input).table();
        perturbations().forEach(move -> move.where().ifPresent(where -> table.condition(where, unused -> {})));
        return Rewrite.of(table, one, Variant.together(one));
    }

    FittedMoves maps() {
        return maps;
    }
}
