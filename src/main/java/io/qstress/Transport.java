package io.qstress;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.files.Storage;
import io.qstress.internal.input.Readings;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.output.DataFiles;
import io.qstress.internal.output.Folder;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.TransportFile;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.variant.MovedRows;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.StressTransport;
import io.qstress.internal.variant.Variant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * The maps from old values to new, for some columns and values of θ: the contents of {@code transport.json}.
 *
 * <p>Between the values that it knows a map is linear, and beyond its ends it moves a value as far as the nearest end.
 * Nulls, NaN, infinities and declared codes pass through. Order is never reversed. A change of shares picks rows by their hash, and a reweighting adds the column
 * {@code qstress_weight}.
 */
public final class Transport {
    private final List<StressTransport> stresses;

    Transport(List<StressTransport> stresses) {
        this.stresses = stresses;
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
        Storage.replace(Storage.path(file), Storage.hadoop(spark), out -> TransportFile.write(stresses, out));
    }

    /** The columns that any of its stresses changes, and the derived ones. */
    public List<String> changedColumns() {
        return stresses.stream()
                .flatMap(own -> Stream.concat(
                        own.all().stream().map(FittedMove::column),
                        own.derived().stream().map(Derivation::column)))
                .distinct()
                .toList();
    }

    /** The names of its stresses; none where the run had no named ones. */
    public List<String> stresses() {
        return stresses.stream().flatMap(own -> Stream.ofNullable(own.stress())).toList();
    }

    /** The maps of one of the {@link #stresses()}. Where there are several, the methods below need this choice first. */
    public Transport stress(String name) {
        return new Transport(List.of(stresses.get(StressTransport.placeOf(name, stresses))));
    }

    /** The intensities that have maps, rising. */
    public List<Double> thetas() {
        return Numbers.list(maps().thetas());
    }

    /** The perturbations that the maps carry out. */
    public List<Perturbation> perturbations() {
        return maps().all().stream()
                .flatMap(move -> move.perturbations().stream())
                .distinct()
                .toList();
    }

    /**
     * Moves rows at one of the {@link #thetas()}, as a lazy {@code Dataset} that needs no shuffle. They must have the
     * moved columns, and those that a perturbation's condition or a derived column reads. Spread ties are split by the id columns of the
     * fit; where it had none, by all of these rows' columns, in their order. If a condition reads a text column as numbers,
     * the rows are scanned at once, and a cell that is no number is refused.
     */
    public Dataset<Row> apply(Dataset<Row> rows, double theta) {
        Rewrite rewrite = rewrite(Table.of(rows), theta);
        return MovedRows.of(rewrite, rewrite.variants().get(1));
    }

    /** Moves any input in the same way. */
    public Dataset<Row> apply(Input input, double theta) {
        Rewrite rewrite = rewrite(input, theta);
        return MovedRows.of(rewrite, rewrite.variants().get(1));
    }

    /**
     * Moves an input in the same way, and writes its rows, alone, to an output folder. The input's weight and ids play
     * no part: those of the fit do.
     */
    public void apply(Input input, double theta, Output output) {
        OpenedTable opened = open(input);
        Rewrite rewrite = rewrite(input, theta);
        DataFiles.check(output.destination(), rewrite.table(), false, maps().stress() != null);
        try (Folder folder = output.folder(input.spark(), opened.paths())) {
            folder.claim();
            folder.publish(
                    () -> new DataFiles(output.destination(), rewrite, Scoring.of(List.of(), RowValues.NONE, rewrite))
                            .write(folder, rewrite.variants().get(1), null));
        }
    }

    /** Text is read as numbers or dates where the fit read it so. */
    private OpenedTable open(Input input) {
        Function<ColumnEncoding.Holds, Stream<String>> holding = holds -> maps().all().stream()
                .flatMap(move -> move.encodings().stream())
                .filter(encoding -> encoding.holds() == holds)
                .map(ColumnEncoding::column);
        List<String> numbers = holding.apply(ColumnEncoding.Holds.NUMBERS).toList();
        Stream<String> dates = holding.apply(ColumnEncoding.Holds.DATES).map(name -> "date(" + Sql.quote(name) + ")");
        Stream<String> derived = maps().derived().stream().map(Derivation::expression);
        List<String> expressions = Stream.concat(derived, dates).toList();
        return input.open(maps().seed(), Readings.of(perturbations(), numbers, expressions));
    }

    private Rewrite rewrite(Input input, double theta) {
        maps().positionOf(theta);
        return rewrite(open(input).table(), theta);
    }

    private Rewrite rewrite(Table given, double theta) {
        Table table = Derivation.apply(given, maps().derived(), unused -> {});
        // A stream cannot be searched for text that its condition would misread.
        if (!table.rows().isStreaming()) {
            perturbations().forEach(move -> move.where().ifPresent(where -> table.condition(where, unused -> {})));
        }
        List<StressTransport> one = List.of(maps().only(theta));
        return Rewrite.of(table, one, Variant.together(one));
    }

    StressTransport maps() {
        return stresses.get(StressTransport.placeOf(null, stresses));
    }
}
