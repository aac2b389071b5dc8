package io.qstress.internal.job;

import static java.util.Objects.requireNonNull;

import io.qstress.Input;
import io.qstress.api.Law;
import io.qstress.api.Sample;
import io.qstress.api.WeightIs;
import io.qstress.internal.input.Readings;
import io.qstress.internal.input.Roles;
import io.qstress.internal.input.TableSource;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.LentNames;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Secrets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * The key {@code input}, and the like keys of {@code toward}.
 *
 * @param named an input for each path or table that the job names, so that all who name it read one version of it
 */
public record InputKeys(SparkSession spark, Places places, Map<String, Input> named) {
    public InputKeys(SparkSession spark, Places places) {
        this(spark, places, new LinkedHashMap<>());
    }

    public Input read(Node node) {
        String keys = "path table sample format options where missing types drop weight weightIs id";
        return input(node.only(Lists.words(keys).toArray(String[]::new)));
    }

    /** The same keys as an opened table, for the commands that look at the data itself. */
    public OpenedTable open(Node node) {
        // For its checks alone: an Input shows its table only to its own package.
        read(node);
        return roles(node)
                .apply(source(node).open(spark), Readings.NONE, source(node).options());
    }

    /** Reads whichever of the keys are there. */
    Input input(Node node) {
        return input(node, node);
    }

    /** A later table. Unless its keys say how to read it, the input's own source is read as the input is, and another file of its kind gets the input's options. */
    Input later(Node node, Node input) {
        boolean plain = Stream.of("format", "options", "types")
                .noneMatch(key -> node.get(key).present());
        if (plain && !namesItsRows(node) && !node.get("where").present()) {
            throw node.error(
                    "Cannot go on without a later table: give path or table, or a where that picks it from the input's source.");
        }
        boolean same = plain
                && (!namesItsRows(node)
                        || (Objects.equals(source(node).path(), source(input).path())
                                && Objects.equals(
                                        source(node).table(), source(input).table())));
        Input later = input(same ? input : node, node);
        if (plain
                && !same
                && isSameKindOfFile(source(node).path(), source(input).path())) {
            TableSource like = source(input);
            later = withOptions(like.format() == null ? later : later.format(like.format()), like);
        }
        return later;
    }

    /** Whether two paths have one extension. A folder, which has none, may hold any format. */
    private static boolean isSameKindOfFile(@Nullable String path, @Nullable String other) {
        return path != null
                && other != null
                && path.matches("(?s).*\\.\\w+")
                && other.endsWith(path.substring(path.lastIndexOf('.')));
    }

    private static Input withOptions(Input given, TableSource source) {
        Input input = given;
        for (Map.Entry<String, String> option : source.options().entrySet()) {
            input = input.option(option.getKey(), option.getValue());
        }
        return input;
    }

    /** One node says where the rows are and how to read them, and another what they mean. */
    private Input input(Node rows, Node node) {
        TableSource source = source(rows);
        Roles roles = roles(node);
        return node.check(() -> {
            Input input =
                    rows.get("sample").present() ? Input.sample(spark, sample(rows.get("sample"))) : shared(source);
            if (source.format() != null && namesItsRows(rows)) {
                input = input.format(source.format());
            }
            input = withOptions(input, source);
            for (Map.Entry<String, String> type : source.types().entrySet()) {
                input = input.type(type.getKey(), type.getValue());
            }
            for (String column : source.dropped()) {
                input = input.drop(column);
            }
            for (Map.Entry<String, List<Double>> codes : roles.missing().entrySet()) {
                input = input.missing(codes.getKey(), Numbers.array(codes.getValue()));
            }
            input = roles.filters().isEmpty()
                    ? input
                    : input.where(roles.filters().get(0));
            input = roles.weightIs() == null ? input : input.weightIs(roles.weightIs());
            return (roles.weight() == null ? input : input.weight(roles.weight()))
                    .id(roles.id().toArray(String[]::new));
        });
    }

    private Input shared(TableSource source) {
        String path = source.path();
        String table = source.table();
        if (path != null) {
            return named.computeIfAbsent("path " + path, unused -> Input.path(spark, path));
        } else if (table != null) {
            return named.computeIfAbsent("table " + table, unused -> Input.table(spark, table));
        }
        return Input.source(spark, requireNonNull(source.format()));
    }

    /** Whether the keys name a path, a table or a sample. A source such as jdbc needs only its format and options. */
    private static boolean namesItsRows(Node node) {
        return Stream.of("path", "table", "sample")
                .anyMatch(key -> node.get(key).present());
    }

    private TableSource source(Node node) {
        if (!node.get("format").present() || namesItsRows(node)) {
            node.oneOf("path", "table", "sample");
        }
        String path = node.get("path").present() ? places.path(node.get("path")) : null;
        Map<String, String> types = new LinkedHashMap<>();
        LentNames.refuseExplained(
                node.get("table"), "Save the frame, as with to_parquet, and give that file as path in place of table.");
        String table = text(node.get("table"));
        String format = text(node.get("format"));
        Map<String, String> options = options(node.get("options"));
        List<String> dropped = node.get("drop").texts();
        for (Node entry : node.get("types").items()) {
            types.put(
                    entry.only("column", "type").get("column").text(),
                    entry.get("type").text());
        }
        return new TableSource(path, table, format, options, types, dropped);
    }

    static Roles roles(Node node) {
        Map<String, List<Double>> codes = new LinkedHashMap<>();
        for (Node entry : node.get("missing").items()) {
            List<String> columns =
                    entry.only("columns", "values").get("columns").texts();
            List<Double> values = Numbers.list(entry.get("values").numbers());
            if (columns.isEmpty() || values.isEmpty()) {
                throw entry.error("Cannot declare missing codes without columns and values: list both.");
            }
            columns.forEach(column ->
                    codes.computeIfAbsent(column, unused -> new ArrayList<>()).addAll(values));
        }
        List<String> filters = Stream.ofNullable(text(node.get("where"))).toList();
        String weight = text(node.get("weight"));
        WeightIs weightIs =
                node.get("weightIs").present() ? node.get("weightIs").choice(WeightIs.class) : null;
        return new Roles(filters, codes, weight, weightIs, node.get("id").texts());
    }

    private static @Nullable String text(Node node) {
        return node.present() ? node.text() : null;
    }

    /** HOCON reads a dotted key as nested objects, which are joined again here. */
    static Map<String, String> options(Node node) {
        Map<String, String> options = new LinkedHashMap<>();
        for (String key : node.keys()) {
            if (node.get(key).isBraced()) {
                options(node.get(key)).forEach((rest, value) -> options.putIfAbsent(key + "." + rest, value));
            } else {
                options.put(key, node.get(key).text());
            }
        }
        options.forEach(Secrets::remember);
        return node.present() ? node.note(options) : options;
    }

    private static Sample sample(Node node) {
        Sample sample = node.only("rows", "columns", "correlation")
                .get("rows")
                .check(() -> Sample.of(node.get("rows").whole()));
        for (Node column : node.get("columns").items()) {
            sample = column.update(
                    sample, (s, entry) -> s.column(entry.get("name").text(), law(entry)));
        }
        for (Node correlation : node.get("correlation").items()) {
            sample = correlation.update(sample, (s, entry) -> {
                List<String> pair = Lists.map(
                        entry.only("between", "rho").get("between").texts(),
                        name -> Names.find("the column", name, s.columns().keySet()));
                if (pair.size() != 2) {
                    throw entry.get("between").error("Cannot correlate " + pair.size() + " columns: name two.");
                }
                return s.correlate(pair.get(0), pair.get(1), entry.get("rho").number());
            });
        }
        return sample;
    }

    private static Law law(Node node) {
        List<String> laws = Lists.words("uniform normal lognormal triangular gumbel exponential gamma weibull beta");
        Law law = switch (node.get("law").choice(laws)) {
            case "uniform" -> law(node, p -> Law.uniform(p[0], p[1]), "min", "max");
            case "normal" -> law(node, p -> Law.normal(p[0], p[1]), "mean", "sd");
            case "lognormal" -> law(node, p -> Law.lognormal(p[0], p[1]), "meanLog", "sdLog");
            case "triangular" -> law(node, p -> Law.triangular(p[0], p[1], p[2]), "min", "mode", "max");
            case "gumbel" -> law(node, p -> Law.gumbel(p[0], p[1]), "location", "scale");
            case "exponential" -> law(node, p -> Law.exponential(p[0]), "rate");
            case "gamma" -> law(node, p -> Law.gamma(p[0], p[1]), "shape", "scale");
            case "weibull" -> law(node, p -> Law.weibull(p[0], p[1]), "shape", "scale");
            default -> law(node, p -> Law.beta(p[0], p[1]), "alpha", "beta");
        };
        return node.get("truncate").update(law, (whole, truncate) -> {
            double[] ends = truncate.range();
            return whole.truncate(ends[0], ends[1]);
        });
    }

    private static Law law(Node node, Function<double[], Law> factory, String... parameters) {
        node.only(Stream.concat(Stream.of(parameters), Stream.of("name", "law", "truncate"))
                .toArray(String[]::new));
        return factory.apply(Stream.of(parameters)
                .mapToDouble(name -> node.get(name).number())
                .toArray());
    }
}
