package io.qstress.internal.segments;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Segments;
import io.qstress.internal.metric.ModelTask;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.results.ValidationRecords;
import io.qstress.internal.scoring.RowValues;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.RowSample;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.tilt.Cells;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.Variant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;

/**
 * A search for weak segments, checked against the job. It scores a seeded sample once, and one task then searches half of that. */
public final class SegmentSearch {
    private static final int ROWS = 100_000;
    private static final int MOST_COLUMNS = 500;
    private static final String TRUTH = Sql.HIDDEN + "truth";

    private final List<BoundModel> models;
    private final List<Field> fields;
    private final Map<String, String> unsuited = new LinkedHashMap<>();
    private final List<Weakness> weaknesses = new ArrayList<>();

    /**
     * Refuses what cannot be searched. It reads no row.
     *
     * @param usual the columns to search where none are named
     * @param moved whether any stress moves values
     */
    public SegmentSearch(Segments asked, Table table, List<Field> usual, List<BoundModel> models, boolean moved) {
        this.models = models;
        List<Segments.By> kinds = asked.by().isEmpty() ? List.of(Segments.By.values()) : asked.by();
        for (int m = 0; m < models.size(); m++) {
            ModelTask task = ModelTask.of(models.get(m));
            for (Segments.By by : kinds) {
                String obstacle = Weakness.obstacle(by, task, moved);
                if (obstacle == null) {
                    weaknesses.add(new Weakness(by, m, task, 0));
                } else if (m == 0 && !asked.by().isEmpty()) {
                    throw new InvalidJobException(
                            "Cannot search for segments by " + Names.of(by) + ": " + obstacle + ".");
                }
            }
        }
        if (!applies(models.get(0), moved)) {
            throw new InvalidJobException(
                    "Cannot search for segments: bias and error need model.label, and flips need decisions and a stress that moves values. Add one of those.");
        }
        List<Field> wanted = (asked.columns().isEmpty() ? usual : Lists.map(asked.columns(), table::field))
                .stream().distinct().toList();
        wanted.forEach(field -> Optional.ofNullable(CellColumn.obstacle(field, table))
                .ifPresent(reason -> unsuited.put(field.name(), reason)));
        fields = Lists.filter(wanted, field -> !unsuited.containsKey(field.name()));
        if (fields.isEmpty() || (!asked.columns().isEmpty() && !unsuited.isEmpty())) {
            throw nothingLeft(unsuited);
        } else if (fields.size() > MOST_COLUMNS) {
            throw new InvalidJobException("Cannot search " + fields.size() + " columns for segments: list at most "
                    + MOST_COLUMNS + " in segments.columns.");
        }
    }

    /** Whether a model can be searched for any weakness. */
    public static boolean applies(BoundModel model, boolean moved) {
        return Stream.of(Segments.By.values())
                .anyMatch(by -> Weakness.obstacle(by, ModelTask.of(model), moved) == null);
    }

    private static InvalidJobException nothingLeft(Map<String, String> leftOut) {
        return new InvalidJobException("Cannot search for segments in " + Names.reasons(leftOut, "no column")
                + ". Name other columns in segments.columns.");
    }

    /** Picks the segments that the run's pass is to confirm. */
    public SegmentCandidates run(SolvedStresses fit, Consumer<String> warn) {
        Table table = fit.table();
        List<Column> truths = Lists.map(models, model -> Objects.requireNonNullElse(model.truth(), lit(Double.NaN)));
        // Amounts get a unit in which their squares neither overflow nor vanish.
        double unit = table.weighsAmounts() ? requireNonNull(table.weighting()).total() / (double) fit.rows() : 1;
        Column weight = table.weights().map(own -> own.multiply(1 / unit)).orElse(lit(1.0));
        try (RowSample.Kept sample =
                Stages.run(table.spark(), "Sampling the rows for segments", () -> sample(fit, truths))) {
            Map<String, String> leftOut = new LinkedHashMap<>(unsuited);
            List<Field> categorical =
                    Lists.flatMap(models, model -> model.adapter().categorical());
            List<CellConditions> columns = Lists.map(
                    CellColumn.cut(table.over(sample.rows()), fields, categorical, leftOut::put, unused -> {}),
                    column -> CellConditions.of(table, column));
            if (columns.isEmpty()) {
                throw nothingLeft(leftOut);
            }
            List<Variant> variants = Lists.concat(List.of(Variant.BASELINE), ends(fit));
            List<Weakness> tried = Lists.flatMap(
                    weaknesses,
                    own -> own.by() == Segments.By.FLIPS
                            ? Lists.indexed(variants.size() - 1, v -> own.in(v + 1))
                            : List.of(own));
            List<SegmentFinder.Picks> picks = search(
                    Scoring.of(models, RowValues.NONE, fit.rewrite().with(variants))
                            .approximate(),
                    sample,
                    columns,
                    weight,
                    tried,
                    fit.seed());
            Set<Field> odd = withValuesNotFinite(columns, sample);
            List<SegmentCandidates.Picked> picked = new ArrayList<>();
            List<String> by = new ArrayList<>();
            for (SegmentFinder.Picks own : picks) {
                Weakness weakness = tried.get(own.weakness);
                GainTest test = new GainTest(weakness.by() == Segments.By.BIAS, table.weighsAmounts(), own.outcome);
                Weakness rival = Lists.first(
                                weaknesses, other -> other.by() == weakness.by() && other.model() > weakness.model())
                        .orElse(null);
                if (own.segments.length > 0) {
                    picked.add(new SegmentCandidates.Picked(
                            weakness,
                            rival,
                            variants.get(weakness.variant()),
                            test,
                            Lists.map(List.of(own.segments), segment -> sql(segment, columns, odd)),
                            own.searched));
                } else if (test.rows(own.searched[0]) < 2 * SegmentFinder.LEAST_ROWS) {
                    warn.accept("Too few rows take part to search for segments by " + Names.of(weakness.by())
                            + ": it takes about " + 4 * SegmentFinder.LEAST_ROWS
                            + ", counted as the weights count them.");
                    continue;
                }
                if (weakness.model() == 0) {
                    by.add(Names.of(weakness.by()));
                }
            }
            if (weaknesses.get(0).by() == Segments.By.BIAS && picks.stream().noneMatch(own -> own.weakness == 0)) {
                warn.accept(Weakness.NO_PROBABILITIES);
            }
            return new SegmentCandidates(
                    picked, weight, truths, new ValidationRecords.SegmentSearch(by, sample.count(), leftOut));
        }
    }

    private RowSample.Kept sample(SolvedStresses fit, List<Column> truths) {
        List<String> labels = Lists.indexed(truths.size(), m -> TRUTH + m);
        List<String> names = Stream.of(
                        fit.rewrite().needs(Lists.concat(Lists.flatMap(models, BoundModel::reads), fields)),
                        Stream.ofNullable(fit.table().weight()).toList(),
                        labels)
                .flatMap(List::stream)
                .distinct()
                .toList();
        return RowSample.kept(
                Sql.select(fit.table().rows(), List.of(col("*")), Sql.renamed(truths, labels)),
                names,
                fit.rows(),
                ROWS,
                fit.seed());
    }

    /** Each stress that moves values, at its least and its greatest θ, where any weakness is one of flips. */
    private List<Variant> ends(SolvedStresses fit) {
        return fit.stresses().stream()
                .filter(stress -> stress.thetas().length > 0
                        && weaknesses.stream().anyMatch(own -> own.by() == Segments.By.FLIPS))
                .flatMap(stress -> Stream.of(0, stress.thetas().length - 1)
                        .map(t -> fit.variant(stress.name(), stress.thetas()[t])))
                .filter(variant -> fit.weights(variant).isEmpty())
                .distinct()
                .toList();
    }

    private List<SegmentFinder.Picks> search(
            Scoring scoring,
            RowSample.Kept sample,
            List<CellConditions> columns,
            Column weight,
            List<Weakness> tried,
            long seed) {
        Rewrite round = scoring.rewrite();
        Table table = round.table();
        List<Column> inputs = new ArrayList<>(List.of(weight));
        IntStream.range(0, models.size()).forEach(m -> inputs.add(col(TRUTH + m)));
        int firstColumn = inputs.size();
        columns.forEach(
                column -> inputs.add(column.column().ruleSet().encoding().value(table)));
        List<Cells> cells = Lists.map(columns, CellConditions::cells);
        boolean[] ordered = new boolean[columns.size()];
        IntStream.range(0, ordered.length)
                .forEach(c -> ordered[c] = columns.get(c).column().numeric());
        boolean amounts = table.weighsAmounts();
        JavaRDD<SampledGains> blocks = scoring.over(sample.rows())
                .pass(inputs)
                .map(
                        round,
                        block -> new SampledGains(
                                Lists.indexed(
                                                cells.size(),
                                                c -> cells.get(c)
                                                        .of(block.input(firstColumn + c).numbers, block.size()))
                                        .toArray(short[][]::new),
                                Arrays.copyOf(block.input(0).numbers, block.size()),
                                Lists.map(tried, own -> own.gains(block, block.input(1 + own.model())))
                                        .toArray(double[][]::new)));
        int[] sizes = cells.stream().mapToInt(Cells::size).toArray();
        return Stages.run(
                table.spark(),
                "Searching for segments",
                () -> blocks.repartition(1)
                        .glom()
                        .flatMap(all -> all.isEmpty()
                                ? Collections.emptyIterator()
                                : pick(SampledGains.join(all), tried, sizes, ordered, amounts, seed)
                                        .iterator())
                        .collect());
    }

    /** Searches each weakness, and a model's flips only under the variant that makes most. It passes over the bias of scores that are no probabilities. */
    private static List<SegmentFinder.Picks> pick(
            SampledGains rows, List<Weakness> tried, int[] sizes, boolean[] ordered, boolean amounts, long seed) {
        Map<Weakness, Integer> chosen = new LinkedHashMap<>();
        for (int w = 0; w < tried.size(); w++) {
            if (Double.isFinite(rows.totalGain(w))) {
                chosen.merge(
                        tried.get(w).in(0),
                        w,
                        (first, second) ->
                                (float) rows.totalGain(second) > (float) rows.totalGain(first) ? second : first);
            }
        }
        return Lists.map(chosen.values(), w -> {
            GainTest test = new GainTest(
                    tried.get(w).by() == Segments.By.BIAS,
                    amounts,
                    tried.get(w).countsEvents() ? 1 : rows.squaredOutcome(w));
            return new SegmentFinder(
                            rows.cells, sizes, ordered, rows.searchedHalf(w, amounts, seed), rows.gains[w], test)
                    .find(w);
        });
    }

    private static Set<Field> withValuesNotFinite(List<CellConditions> columns, RowSample.Kept sample) {
        Map<Column, Field> conditions = Lists.filter(columns, CellConditions::mayBeNotFinite).stream()
                .collect(Collectors.toMap(column -> expr(column.notFinite()), CellConditions::field));
        return Sql.occurring(sample.rows(), conditions.keySet(), "Searching for segments").stream()
                .map(conditions::get)
                .collect(Collectors.toSet());
    }

    /** The {@code odd} columns have values that are not finite. */
    private static String sql(int[] segment, List<CellConditions> columns, Set<Field> odd) {
        return String.join(" AND ", Lists.indexed(segment.length / 3, k -> {
            CellConditions column = columns.get(segment[3 * k]);
            return column.sql(segment[3 * k + 1], segment[3 * k + 2], odd.contains(column.field()));
        }));
    }
}
