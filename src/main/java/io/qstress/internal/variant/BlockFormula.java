package io.qstress.internal.variant;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.block.BlockColumn;
import io.qstress.internal.block.Cases;
import io.qstress.internal.block.Images;
import io.qstress.internal.block.RowBlock;
import io.qstress.internal.block.Vector;
import io.qstress.internal.formula.Evaluator;
import io.qstress.internal.formula.Formula;
import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A SQL expression inside a task, computed once for each distinct case of its inputs.
 *
 * @param operands the places, among the fetched values, of the formula's operands
 * @param moved the inputs that are columns of the table. The caller gives any others, such as a score
 * @param ownTypes the same expression on the untouched row in its own types, where moved columns become doubles
 */
public record BlockFormula(
        Formula formula,
        int[] operands,
        Map<String, BlockColumn> moved,
        @Nullable OwnTyped ownTypes) implements BlockColumn {
    record OwnTyped(BlockFormula formula, Widening widening) implements Serializable {}

    /** See {@link Formula#approximate}. */
    public BlockFormula approximate(double[] edges) {
        return new BlockFormula(formula.approximate(edges), operands, moved, ownTypes);
    }

    @Override
    public Images make(RowBlock block) {
        return apply(block, Map.of());
    }

    public Images apply(RowBlock block, Map<String, Images> given) {
        Function<String, Images> input =
                name -> given.containsKey(name) ? given.get(name) : block.images(requireNonNull(moved.get(name)));
        Cases cases = Cases.of(Lists.map(formula.inputs(), input), block.variants());
        Images results = cases.fresh(block, formula.kind());
        Vector[] still = IntStream.of(operands).mapToObj(block::fetched).toArray(Vector[]::new);
        Evaluator evaluator = block.kept(this, Evaluator.class, formula::open);
        evaluator.evaluate(still, cases.inputs(), results.distinct(), block.size());
        if (ownTypes != null) {
            Map<String, Images> untouched = new HashMap<>();
            given.forEach((name, images) -> untouched.put(name, Images.still(images.baseline())));
            ownTypes.widening()
                    .mend(results, ownTypes.formula().apply(block, untouched).baseline(), block.size());
        }
        return results;
    }
}
