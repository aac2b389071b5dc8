package io.qstress.internal.segments;

import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.move.weight.CellColumn;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.tilt.Cells;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DateType;

/**
 * A column's cells as conditions in Spark SQL that a person can read and paste.
 *
 * @param cells the column's, with edges of few digits
 */
record CellConditions(Field field, CellColumn column, Cells cells, List<Double> codes) {
    /** An edge keeps the digits down to this share of the distance to the next one. */
    private static final double PRECISION = 0.01;

    /** Names that Spark SQL reserves in some mode, or takes for a value. */
    private static final Set<String> RESERVED = Set.copyOf(Lists.words("""
            all and anti any array as authorization between both call case cast check collate collation column constraint create cross current_catalog
            current_database current_date current_schema current_time current_timestamp current_user default distinct else end escape except execute exists
            false fetch filter for foreign from full grant group having in inner intersect interval into is join lateral leading left like minus natural
            not null offset on only or order outer overlaps primary recursive references right select semi session_user some sql table then time to
            trailing true union unique unknown user using when where with within"""));

    static CellConditions of(Table table, CellColumn column) {
        Field field = table.field(column.name());
        return new CellConditions(
                field,
                column,
                column.numeric() && !Sql.isWhole(field.type()) ? shortened(column) : column.cells(),
                table.codes(field.name()));
    }

    /** Rounds each edge of many digits, unless it is a tie's. */
    private static Cells shortened(CellColumn column) {
        double[] edges = column.cells().edges;
        return new Cells(Numbers.array(edges.length, k -> {
            double gap = Math.min(
                    k == 0 ? Double.POSITIVE_INFINITY : edges[k] - edges[k - 1],
                    k == edges.length - 1 ? Double.POSITIVE_INFINITY : edges[k + 1] - edges[k]);
            BigDecimal edge = BigDecimal.valueOf(edges[k]);
            if (edge.stripTrailingZeros().precision() <= 6 || Double.isInfinite(gap) || gap <= 2 * Math.ulp(edges[k])) {
                return edges[k];
            }
            return edge.setScale((int) -Math.floor(Math.log10(PRECISION * gap)), RoundingMode.CEILING)
                    .doubleValue();
        }));
    }

    private String name() {
        return field.name().matches("[A-Za-z_]\\w*")
                        && !RESERVED.contains(field.name().toLowerCase(Locale.ROOT))
                ? field.name()
                : Sql.quote(field.name());
    }

    /** Whether a value is NaN or infinite, which Spark would otherwise take for a very large or small number. */
    String notFinite() {
        return "abs(" + name() + ") >= double('inf')";
    }

    boolean mayBeNotFinite() {
        return (field.type().equals(DataTypes.DoubleType) || field.type().equals(DataTypes.FloatType))
                && column.summary().missing() > 0;
    }

    /** The rows in a run of cells. {@code anyNotFinite} says whether the column has a value that is {@link #notFinite}. */
    String sql(int first, int last, boolean anyNotFinite) {
        if (first == cells.missing()) {
            List<String> ways = new ArrayList<>(List.of(name() + " IS NULL"));
            codes.forEach(code -> ways.add(name() + " = " + Numbers.exact(code)));
            if (anyNotFinite) {
                ways.add(notFinite());
            }
            return ways.size() == 1 ? ways.get(0) : "(" + String.join(" OR ", ways) + ")";
        }
        return column.numeric()
                ? range(first, last, anyNotFinite)
                : category(column.ruleSet().encoding().categories().get(first));
    }

    private String category(String text) {
        if (field.type().equals(DataTypes.FloatType)) {
            return name() + " = float(" + text + ")";
        }
        return name() + " = "
                + (field.numeric() || field.type() instanceof BooleanType
                        ? text
                        : (field.type() instanceof DateType ? "DATE " : "") + quoted(text));
    }

    /** A string literal in which only what the parser, or Spark's substitution of variables, would act on is escaped. */
    static String quoted(String text) {
        return "'"
                + Pattern.compile("[\\\\'\\p{Cntrl}]|\\$(?=\\{)")
                        .matcher(text)
                        .replaceAll(match -> Matcher.quoteReplacement(
                                match.group().matches("[\\\\']")
                                        ? "\\" + match.group()
                                        : String.format(Locale.ROOT, "\\u%04x", (int)
                                                match.group().charAt(0))))
                + "'";
    }

    /** An end beyond which the column has no value is left open. */
    private String range(int first, int last, boolean anyNotFinite) {
        TableMarginal steps = column.summary().steps();
        double above = first == 0 || steps.rank(cells.edges[first - 1]) == 0
                ? Double.NEGATIVE_INFINITY
                : cells.edges[first - 1];
        double upTo = last == cells.edges.length || steps.quantile(1) <= cells.edges[last]
                ? Double.POSITIVE_INFINITY
                : cells.edges[last];
        double least = steps.knownFrom(Math.nextUp(above));
        if (steps.exact() && least == steps.knownBelow(Math.nextUp(upTo))) {
            return name() + " = " + Numbers.exact(least);
        }
        List<String> parts = new ArrayList<>();
        if (Double.isFinite(above)) {
            parts.add(name()
                    + (cells.isFence(first - 1)
                            ? " >= " + Numbers.exact(cells.edges[first])
                            : " > " + Numbers.exact(above)));
        }
        if (Double.isFinite(upTo)) {
            parts.add(name()
                    + (cells.isFence(last)
                            ? " < " + Numbers.exact(cells.edges[last + 1])
                            : " <= " + Numbers.exact(upTo)));
        }
        if (anyNotFinite && parts.size() < 2) {
            parts.add("NOT " + notFinite());
        }
        codes.stream()
                .filter(code -> code > above && code <= upTo)
                .forEach(code -> parts.add(name() + " <> " + Numbers.exact(code)));
        return parts.isEmpty() ? name() + " IS NOT NULL" : String.join(" AND ", parts);
    }
}
