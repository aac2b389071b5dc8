package io.qstress.internal.move;

import io.qstress.api.Perturbation;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * All that it takes to make one move on any rows, at some θ. It is a {@link ValueMove} or a {@link Reweighting}, and stores
 * itself in {@code transport.json} under its kind.
 */
public interface FittedMove {
    /** The tag of its stored form. */
    String kind();

    /** The column that it changes or adds. */
    String column();

    /** The rules that it carries out. */
    List<Perturbation> perturbations();

    /** The columns that it reads in an encoded form. */
    default List<ColumnEncoding> encodings() {
        return List.of();
    }

    default Optional<ValueMove> ofValues() {
        return Optional.empty();
    }

    default Optional<Reweighting> ofWeights() {
        return Optional.empty();
    }

    /** The same move at one of its θ alone. */
    FittedMove only(int position);

    Map<String, @Nullable Object> stored();

    /** Adds to a checksum all that decides where a row goes. */
    void addTo(Checksum checksum);
}
