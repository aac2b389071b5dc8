package io.qstress.internal.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.internal.marginal.Knots;
import io.qstress.internal.projection.Curve;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.text.Stored;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/** {@code transport.json}. docs/outputs.md describes the format. */
public final class MapsForm {
    private static final int FORMAT = 1;

    private MapsForm() {}

    public static void write(Maps maps, Writer out) throws IOException {
        List<Object> columns =
                maps.columns().stream().<Object>map(MapsForm::column).toList();
        Json.write(
                Json.object(
                        "format",
                        FORMAT,
                        "thetas",
                        maps.thetas(),
                        "seed",
                        Long.toString(maps.seed()),
                        "id",
                        maps.id(),
                        "columns",
                        columns,
                        "checksum",
                        checksum(maps)),
                out,
                false);
    }

    private static Map<String, @Nullable Object> column(Maps.Sweep sweep) {
        Plan plan = sweep.plan();
        Knots knots = sweep.maps().get(0).knots;
        Curve any = sweep.maps().get(0).curve;
        return Json.object(
                "name", plan.column(),
                "perturbation", PerturbationForm.write(plan.perturbation()),
                "missing", plan.missing(),
                "decimals", plan.decimals() == ColumnMap.NO_ROUNDING ? null : plan.decimals(),
                "levels", any.levels,
                "observed", any.observed,
                "knots",
                        Json.object(
                                "total",
                                knots.total,
                                "values",
                                knots.values,
                                "below",
                                knots.below,
                                "through",
                                knots.through),
                "curves",
                        sweep.maps().stream()
                                .map(map ->
                                        Json.object("targets", map.curve.targets, "shapes", List.of(map.curve.shapes)))
                                .toList());
    }

    /** Reads maps, and refuses by the file's name whatever is not a whole file of a known format. */
    public static Maps read(String file, Reader in) throws IOException {
        Node root = Stored.open(file, in, "transport.json", "thetas", FORMAT);
        Maps maps;
        try {
            maps = new Maps(
                    root.get("thetas").numbers(),
                    root.get("seed").whole(),
                    root.get("id").texts(),
                    root.get("columns").items().stream().map(MapsForm::sweep).toList());
            if (checksum(maps) == root.get("checksum").whole()) {
                return maps;
            }
        } catch (InvalidJobException | IndexOutOfBoundsException e) {
            throw Stored.damaged(file, "a part of it is missing or malformed", e);
        }
        throw Stored.damaged(file, "its contents do not match its checksum", new IOException(file));
    }

    private static Maps.Sweep sweep(Node column) {
        Perturbation perturbation = PerturbationForm.read(column.get("perturbation"));
        Plan plan = new Plan(
                column.get("name").text(),
                perturbation,
                Numbers.list(column.get("missing").numbers()),
                column.get("decimals").or(ColumnMap.NO_ROUNDING).integer());
        Node table = column.get("knots");
        Knots knots = new Knots(
                table.get("values").numbers(),
                table.get("below").numbers(),
                table.get("through").numbers(),
                table.get("total").number());
        double[] levels = column.get("levels").numbers();
        List<Node> quantiles = column.get("observed").items();
        // Null stands for the open end of an unbounded law.
        double[] observed = IntStream.range(0, quantiles.size())
                .mapToDouble(k -> quantiles.get(k).present()
                        ? quantiles.get(k).number()
                        : (levels[k] - 0.5) * Double.POSITIVE_INFINITY)
                .toArray();
        return new Maps.Sweep(
                plan,
                column.get("curves").items().stream()
                        .map(curve -> {
                            double[][] shapes = curve.get("shapes").items().stream()
                                    .map(Node::numbers)
                                    .toArray(double[][]::new);
                            return new ColumnMap(
                                    knots,
                                    new Curve(
                                            perturbation.smoothing(),
                                            levels,
                                            observed,
                                            curve.get("targets").numbers(),
                                            shapes),
                                    perturbation.ties(),
                                    plan.decimals());
                        })
                        .toList());
    }

    /** A CRC-32 of what decides where a row goes. It is taken of the values, so reformatting the text does no harm. */
    private static long checksum(Maps maps) {
        CRC32 crc = new CRC32();
        Consumer<String> text = value -> crc.update((value + '\0').getBytes(UTF_8));
        Consumer<double[]> numbers = values -> {
            ByteBuffer bytes = ByteBuffer.allocate(Integer.BYTES + Double.BYTES * values.length)
                    .putInt(values.length);
            Arrays.stream(values).forEach(value -> bytes.putDouble(value + 0.0));
            crc.update(bytes.flip());
        };
        numbers.accept(maps.thetas());
        text.accept(Long.toString(maps.seed()));
        maps.id().forEach(text);
        for (Maps.Sweep sweep : maps.columns()) {
            Plan plan = sweep.plan();
            Perturbation perturbation = plan.perturbation();
            Stream.of(
                            plan.column(),
                            perturbation.where().orElse(""),
                            Names.of(perturbation.smoothing()),
                            Names.of(perturbation.ties()))
                    .forEach(text);
            ColumnMap first = sweep.maps().get(0);
            Stream.of(
                            Numbers.array(plan.missing()),
                            new double[] {plan.decimals(), first.knots.total},
                            first.curve.levels,
                            first.curve.observed,
                            first.knots.values,
                            first.knots.below,
                            first.knots.through)
                    .forEach(numbers);
            for (ColumnMap map : sweep.maps()) {
                numbers.accept(map.curve.targets);
                Arrays.stream(map.curve.shapes).forEach(numbers);
            }
        }
        return crc.getValue();
    }
}
