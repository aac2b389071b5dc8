package io.qstress;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.input.Source;
import io.qstress.internal.input.Storage;
import io.qstress.internal.output.DataFiles;
import io.qstress.internal.output.Folder;
import io.qstress.internal.spark.Rewrite;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.Maps;
import io.qstress.internal.transport.MapsForm;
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
    private final Maps maps;

    Transport(Maps maps) {
        this.maps = maps;
    }

    /**
     * Reads a {@code transport.json}, or the one in a run's output folder, that this or any earlier version wrote.
     *
     * @throws InvalidJobException if the file is missing, cut off, damaged or of a newer format
     */
    public static Transport load(SparkSession spark, String path) {
        Configuration hadoop = spark.sparkContext().hadoopConfiguration();
        return new Transport(Storage.read(Storage.inside(path, Folder.TRANSPORT, hadoop), hadoop, MapsForm::read));
    }

    /** Writes the maps to a file, at a path or a Hadoop URI, and replaces any that is there once the new one is whole. */
    public void save(SparkSession spark, String file) {
        Storage.replace(
                Storage.path(file), spark.sparkContext().hadoopConfiguration(), out -> MapsForm.write(maps, out));
    }

    /** The intensities that have maps, rising. */
    public List<Double> thetas() {
        return Numbers.list(maps.thetas());
    }

    /** The perturbations that the maps carry out. */
    public List<Perturbation> perturbations() {
        return maps.columns().stream().map(sweep -> sweep.plan().perturbation()).toList();
    }

    /**
     * Moves rows at one of the {@link #thetas()}, as a lazy {@code Dataset} that needs no shuffle. They must have the
     * moved columns, and those that a perturbation's condition reads. Spread ties are split by the id columns of the
     * fit; where it had none, by all of these rows' columns, in their order.
     */
    public Dataset<Row> apply(Dataset<Row> rows, double theta) {
        return Rewrite.of(Table.of(rows), maps.only(theta)).rows(1);
    }

    /**
     * Moves an input in the same way, and writes its rows, alone, to an output folder. The input's weight and ids play
     * no part.
     */
    public void apply(Input input, double theta, Output output) {
        Maps one = maps.only(theta);
        Source.Opened opened = input.open(maps.seed());
        perturbations()
                .forEach(move -> move.where().ifPresent(where -> opened.table().condition(where, unused -> {})));
        Rewrite rewrite = Rewrite.of(opened.table(), one);
        DataFiles.check(output.destination(), opened.table(), false);
        try (Folder folder = output.folder(input.spark(), opened.paths())) {
            folder.publish(() -> {
                new DataFiles(output.destination(), rewrite, null).write(folder, 1, theta + 0.0, null);
                return folder;
            });
        }
    }

    Maps maps() {
        return maps;
    }
}
