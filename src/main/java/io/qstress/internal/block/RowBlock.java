package io.qstress.internal.block;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumMap;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;

/** Some untouched rows of one task, by column, and all that is made from them. The next rows reuse the memory. */
public final class RowBlock {
    private final Vector.Kind[] kinds;
    private final Round round;
    private final Object[] states;
    private final Vector[] fetched;
    private final IdentityHashMap<BlockColumn, Images> made = new IdentityHashMap<>();
    private final IdentityHashMap<Object, Object> ofTask = new IdentityHashMap<>();
    private final List<Vector> inUse = new ArrayList<>();
    private final Map<Vector.Kind, Deque<Vector>> spare = new EnumMap<>(Vector.Kind.class);
    private int capacity;
    private int size;

    /** A block with no room yet, for rows that hold the values of a {@link Fetch}. */
    public RowBlock(Vector.Kind[] kinds, Round round) {
        this.kinds = kinds;
        this.round = round;
        states = round.states() == null ? new Object[0] : round.states().value();
        fetched = new Vector[kinds.length];
        read(Collections.emptyIterator());
    }

    /** Some rows whose values are at hand, in the baseline alone. */
    public static RowBlock of(Vector[] fetched, int size) {
        RowBlock block = new RowBlock(
                Stream.of(fetched).map(vector -> vector.kind).toArray(Vector.Kind[]::new),
                new Round(1, new Schedule[0], null));
        block.resize(size);
        block.size = size;
        System.arraycopy(fetched, 0, block.fetched, 0, fetched.length);
        return block;
    }

    /** How many vectors the present rows have needed. Any rows need as many, so an empty block can tell. */
    public int width() {
        return inUse.size();
    }

    /** Makes room for so many rows. */
    public void resize(int rows) {
        capacity = rows;
        inUse.clear();
        spare.clear();
    }

    /** Takes the next rows, as many as there is room for. All vectors of the rows before are given up. */
    public void read(Iterator<Row> rows) {
        made.clear();
        inUse.forEach(vector -> spareOf(vector.kind).add(vector));
        inUse.clear();
        Arrays.setAll(fetched, place -> fresh(kinds[place]));
        for (size = 0; size < capacity && rows.hasNext(); size++) {
            Row row = rows.next();
            for (int place = 0; place < fetched.length; place++) {
                fetched[place].set(size, row.get(place));
            }
        }
    }

    private Deque<Vector> spareOf(Vector.Kind kind) {
        return spare.computeIfAbsent(kind, unused -> new ArrayDeque<>());
    }

    /** A vector with no missing row and any values, which lasts until the next rows are read. */
    public Vector fresh(Vector.Kind kind) {
        Vector vector = Objects.requireNonNullElseGet(spareOf(kind).poll(), () -> new Vector(kind, capacity));
        vector.clearMissing();
        inUse.add(vector);
        return vector;
    }

    /** A fresh vector with another's values. */
    public Vector copy(Vector source) {
        Vector copy = fresh(source.kind);
        copy.copy(source, 0, 0, size);
        return copy;
    }

    public Vector fetched(int place) {
        return fetched[place];
    }

    public Images images(BlockColumn column) {
        Images images = made.get(column);
        if (images == null) {
            images = column.make(this);
            made.put(column, images);
        }
        return images;
    }

    /** What a step keeps for the whole task, such as a model's session. */
    public <T> T kept(Object step, Class<T> type, Supplier<T> start) {
        return type.cast(ofTask.computeIfAbsent(step, unused -> start.get()));
    }

    public int size() {
        return size;
    }

    public int variants() {
        return round.variants();
    }

    public Schedule schedule(int move) {
        return round.schedules()[move];
    }

    public Object state(int move) {
        return states[move];
    }
}
