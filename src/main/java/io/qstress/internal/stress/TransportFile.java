package io.qstress.internal.stress;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.move.Checksum;
import io.qstress.internal.move.FittedMove;
import io.qstress.internal.move.quantile.QuantileMaps;
import io.qstress.internal.move.share.FittedShares;
import io.qstress.internal.move.shock.FittedShock;
import io.qstress.internal.move.weight.FittedWeights;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Stored;
import io.qstress.internal.variant.StressTransport;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * {@code transport.json}. docs/outputs.md describes the format. Format 1 knows the quantile maps of one unnamed stress alone, and
 * so tags none.
 */
public final class TransportFile {
    private static final int UNTAGGED = 1;
    private static final int TAGGED = 2;

    /** The reader of each kind of move. */
    private static final Map<String, Function<Node, FittedMove>> KINDS = Map.ofEntries(
            Map.entry(QuantileMaps.KIND, QuantileMaps::read),
            Map.entry(QuantileMaps.POINTS, QuantileMaps::readPoints),
            Map.entry(QuantileMaps.KIND + QuantileMaps.SNAPPED, QuantileMaps::read),
            Map.entry(QuantileMaps.POINTS + QuantileMaps.SNAPPED, QuantileMaps::readPoints),
            Map.entry(FittedShock.KIND, FittedShock::read),
            Map.entry(FittedShares.KIND, FittedShares::read),
            Map.entry(FittedWeights.KIND, FittedWeights::read),
            Map.entry(FittedWeights.CELLS, FittedWeights::read));

    private TransportFile() {}

    public static void write(List<StressTransport> stresses, Writer out) throws IOException {
        StressTransport first = stresses.get(0);
        boolean named = first.stress() != null;
        boolean tagged = named
                || !first.derived().isEmpty()
                || !first.all().stream().allMatch(move -> move.kind().equals(QuantileMaps.KIND));
        Map<String, @Nullable Object> file = Json.object("format", tagged ? TAGGED : UNTAGGED);
        file.put("thetas", named ? List.of() : first.thetas());
        file.putAll(Json.object("seed", Long.toString(first.seed()), "id", first.id()));
        if (!first.derived().isEmpty()) {
            file.put("derive", Lists.map(first.derived(), Derivation::keys));
        }
        file.put("columns", named ? List.of() : columns(first, tagged));
        if (named) {
            Function<StressTransport, Object> entry =
                    own -> Json.object("name", own.stress(), "thetas", own.thetas(), "columns", columns(own, true));
            file.put("stresses", Lists.map(stresses, entry));
        }
        file.put("checksum", checksum(stresses));
        Json.write(file, out, false);
    }

    private static List<Object> columns(StressTransport moves, boolean tagged) {
        return moves.all().stream()
                .<Object>map(move -> {
                    Map<String, @Nullable Object> entry = tagged ? Json.object("kind", move.kind()) : Json.object();
                    entry.putAll(move.stored());
                    return entry;
                })
                .toList();
    }

    /** Reads each stress's moves, and refuses by the file's name whatever is not a whole file of a known format. */
    public static List<StressTransport> read(String file, Reader in) throws IOException {
        return read(file, in, KINDS);
    }

    public static List<StressTransport> read(String file, Reader in, Map<String, Function<Node, FittedMove>> kinds)
            throws IOException {
        Node root = Stored.open(file, in, "transport.json", "thetas", TAGGED);
        List<Node> parts = root.get("stresses").items().isEmpty()
                ? List.of(root)
                : root.get("stresses").items();
        for (Node entry : Lists.flatMap(parts, part -> part.get("columns").items())) {
            if (entry.isObject() && !kinds.containsKey(kind(entry))) {
                throw new InvalidJobException(
                        "Cannot read " + file + ": it holds a move of the kind " + Names.excerpt(kind(entry))
                                + ", which this version of qstress does not know. Upgrade qstress.");
            }
        }
        try {
            List<Derivation> derived = Lists.map(root.get("derive").items(), Derivation::read);
            Function<Node, FittedMove> move =
                    entry -> requireNonNull(kinds.get(kind(entry))).apply(entry);
            List<StressTransport> stresses = Lists.map(
                    parts,
                    part -> new StressTransport(
                            part.equals(root) ? null : part.get("name").text(),
                            part.get("thetas").numbers(),
                            root.get("seed").whole(),
                            root.get("id").texts(),
                            derived,
                            Lists.map(part.get("columns").items(), move)));
            if (checksum(stresses) == root.get("checksum").whole()) {
                return stresses;
            }
        } catch (InvalidJobException | IndexOutOfBoundsException e) {
            throw Stored.damaged(file, "a part of it is missing or malformed", e);
        }
        throw Stored.damaged(file, "its contents do not match its checksum", new IOException(file));
    }

    private static String kind(Node entry) {
        return entry.get("kind").or(QuantileMaps.KIND).text();
    }

    private static long checksum(List<StressTransport> stresses) {
        Checksum checksum = new Checksum();
        for (StressTransport moves : stresses) {
            Optional.ofNullable(moves.stress()).ifPresent(checksum::add);
            checksum.add(moves.thetas());
            checksum.add(Long.toString(moves.seed()));
            moves.id().forEach(checksum::add);
            moves.derived()
                    .forEach(derived ->
                            List.of(derived.column(), derived.expression()).forEach(checksum::add));
            moves.all().forEach(move -> move.addTo(checksum));
        }
        return checksum.value();
    }
}
