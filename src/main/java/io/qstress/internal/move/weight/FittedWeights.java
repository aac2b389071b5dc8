package io.qstress.internal.move.weight;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.udf;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.keys.PerturbationKeys;
import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.ColumnEncoding;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.Reweighting;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Cells;
import io.qstress.internal.tilt.Term;
import io.qstress.internal.tilt.Tilt;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * The factors of the rows' weights, at each θ.
 *
 * @param kind {@link #KIND} where they meet some rules, or {@link #CELLS} where a search found them
 * @param weight the input's column of weights, if it had one
 * @param encodings what the terms read, by their places
 */
public record FittedWeights(
        String kind,
        @Nullable String weight,
        List<Perturbation> perturbations,
        List<ColumnEncoding> encodings,
        List<Tilt> tilts)
        implements Reweighting {

    public static final String KIND = "weights";
    public static final String CELLS = "cells";

    public static void checkName(Table table) {
        if (table.match(COLUMN).isPresent()) {
            throw new InvalidJobException("Cannot add the new weights to the rows: the input already has the column "
                    + COLUMN + ". Drop or rename it.");
        }
    }

    @Override
    public FittedMove only(int position) {
        return new FittedWeights(kind, weight, perturbations, encodings, List.of(tilts.get(position)));
    }

    @Override
    public Column given(Table table) {
        return weight == null
                ? lit(1.0)
                : table.field(weight).requireNumeric("weigh rows by").value().cast(DataTypes.DoubleType);
    }

    @Override
    public List<Column> inputs(Table table) {
        return values(table, encodings);
    }

    static List<Column> values(Table table, List<ColumnEncoding> encodings) {
        return Lists.map(encodings, encoding -> coalesce(encoding.value(table), lit(Double.NaN)));
    }

    @Override
    public void check(Table table) {
        checkName(table);
        encodings.forEach(encoding -> encoding.reads(table));
    }

    @Override
    public Tilt tilt(int position) {
        return tilts.get(position);
    }

    @Override
    public Column factor(Table table, int position) {
        return udf(new Factor(tilt(position), encodings), DataTypes.DoubleType)
                .apply(functions.struct(inputs(table).toArray(Column[]::new)));
    }

    /** A value beyond the fitted ones counts as the nearest of them, since a factor may grow exponentially with it. */
    private static final class Factor implements UDF1<Row, Double> {
        private final Tilt tilt;
        private final double[][] ranges;
        private final double[][] values;

        Factor(Tilt tilt, List<ColumnEncoding> encodings) {
            this.tilt = tilt;
            ranges = encodings.stream()
                    .map(encoding -> Numbers.array(encoding.range()))
                    .toArray(double[][]::new);
            values = new double[encodings.size()][1];
        }

        @Override
        public Double call(Row row) {
            for (int g = 0; g < values.length; g++) {
                double value = Double.isFinite(row.getDouble(g)) ? row.getDouble(g) : Double.NaN;
                values[g][0] = ranges[g].length == 0 ? value : Math.max(ranges[g][0], Math.min(ranges[g][1], value));
            }
            double[] factor = new double[1];
            tilt.factors(values, 1, new double[1], factor);
            return factor[0];
        }
    }

    @Override
    public Map<String, @Nullable Object> stored() {
        List<?> rules = Lists.map(perturbations, PerturbationKeys::write);
        List<?> gauges = Lists.map(encodings, ColumnEncoding::stored);
        List<?> factors = Lists.map(tilts, tilt -> {
            List<?> terms = Lists.map(List.of(tilt.terms), FittedWeights::stored);
            return Json.object("logMean", tilt.logMean, "multipliers", tilt.multipliers, "terms", terms);
        });
        return Json.object("weight", weight, "perturbations", rules, "gauges", gauges, "tilts", factors);
    }

    private static Object stored(Term term) {
        Map<String, @Nullable Object> form = Json.object("shape", Names.of(term.shape), "gauge", term.encoding);
        if (term.shape == Term.Shape.CELL) {
            form.putAll(Json.object("edges", term.cells.edges, "logFactors", term.table));
            return form;
        }
        form.putAll(Json.object("other", term.other, "cut", term.cut, "unit", term.unit, "mean", term.mean));
        return form;
    }

    public static FittedMove read(Node node) {
        return new FittedWeights(
                node.get("kind").or(KIND).text(),
                node.get("weight").present() ? node.get("weight").text() : null,
                Lists.map(node.get("perturbations").items(), PerturbationKeys::read),
                Lists.map(node.get("gauges").items(), ColumnEncoding::read),
                Lists.map(node.get("tilts").items(), FittedWeights::tilt));
    }

    private static Tilt tilt(Node tilt) {
        List<Term> terms = Lists.map(
                tilt.get("terms").items(),
                term -> term.get("edges").present()
                        ? new Term(
                                term.get("gauge").integer(),
                                new Cells(term.get("edges").numbers()),
                                term.get("logFactors").numbers())
                        : new Term(
                                term.get("shape").choice(Term.Shape.class),
                                term.get("gauge").integer(),
                                term.get("other").integer(),
                                term.get("cut").number(),
                                term.get("unit").number(),
                                term.get("mean").number()));
        double logMean = tilt.get("logMean").number();
        return new Tilt(terms.toArray(Term[]::new), tilt.get("multipliers").numbers(), logMean);
    }

    @Override
    public void addTo(Checksum checksum) {
        checksum.add(Objects.requireNonNullElse(weight, ""));
        encodings.forEach(encoding -> encoding.addTo(checksum));
        for (Tilt tilt : tilts) {
            checksum.add(tilt.multipliers);
            checksum.add(new double[] {tilt.logMean});
            for (Term term : tilt.terms) {
                checksum.add(Names.of(term.shape));
                checksum.add(new double[] {term.encoding, term.other, term.cut, term.unit, term.mean});
                if (term.shape == Term.Shape.CELL) {
                    Stream.of(term.cells.edges, term.table).forEach(checksum::add);
                }
            }
        }
    }
}
