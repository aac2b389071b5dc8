package io.qstress.internal.move;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import io.qstress.internal.text.Stored;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** {@code transport.json}. docs/outputs.md describes the format. Format 1 knows quantile maps alone, and so tags none. */
public final class TransportFile {
    private static final int UNTAGGED = 1;
    private static final int TAGGED = 2;

    /** The reader of each kind of move. */
    private static final Map<String, Function<Node, FittedMove>> KINDS = Map.of(QuantileMaps.KIND, QuantileMaps::read);

    private TransportFile() {}

    public static void write(FittedMoves moves, Writer out) throws IOException {
        boolean tagged = !moves.all().stream().allMatch(move -> move.kind().equals(QuantileMaps.KIND));
        List<Object> columns = moves.all().stream()
                .<Object>map(move -> {
                    Map<String, @Nullable Object> entry = tagged ? Json.object("kind", move.kind()) : Json.object();
                    entry.putAll(move.stored());
                    return entry;
                })
                .toList();
        Json.write(
                Json.object(
                        "format",
                        tagged ? TAGGED : UNTAGGED,
                        "thetas",
                        moves.thetas(),
                        "seed",
                        Long.toString(moves.seed()),
                        "id",
                        moves.id(),
                        "columns",
                        columns,
                        "checksum",
                        checksum(moves)),
                out,
                false);
    }

    /** Reads moves, and refuses by the file's name whatever is not a whole file of a known format. */
    public static FittedMoves read(String file, Reader in) throws IOException {
        return read(file, in, KINDS);
    }

    static FittedMoves read(String file, Reader in, Map<String, Function<Node, FittedMove>> kinds) throws IOException {
        Node root = Stored.open(file, in, "transport.json", "thetas", TAGGED);
        List<Node> entries = root.get("columns").items();
        for (Node entry : entries) {
            if (entry.isObject() && !kinds.containsKey(kind(entry))) {
                throw new InvalidJobException(
                        "Cannot read " + file + ": it holds a move of the kind " + Names.excerpt(kind(entry))
                                + ", which this version of qstress does not know. Upgrade qstress.");
            }
        }
        try {
            FittedMoves moves = new FittedMoves(
                    root.get("thetas").numbers(),
                    root.get("seed").whole(),
                    root.get("id").texts(),
                    entries.stream()
                            .map(entry -> requireNonNull(kinds.get(kind(entry))).apply(entry))
                            .toList());
            if (checksum(moves) == root.get("checksum").whole()) {
                return moves;
            }
        } catch (InvalidJobException | IndexOutOfBoundsException e) {
            throw Stored.damaged(file, "a part of it is missing or malformed", e);
        }
        throw Stored.damaged(file, "its contents do not match its checksum", new IOException(file));
    }

    private static String kind(Node entry) {
        return entry.get("kind").or(QuantileMaps.KIND).text();
    }

    private static long checksum(FittedMoves moves) {
        Checksum checksum = new Checksum();
        checksum.add(moves.thetas());
        checksum.add(Long.toString(moves.seed()));
        moves.id().forEach(checksum::add);
        moves.all().forEach(move -> move.addTo(checksum));
        return checksum.value();
    }
}
