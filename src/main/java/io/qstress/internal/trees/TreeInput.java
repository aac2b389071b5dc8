package io.qstress.internal.trees;

import io.qstress.internal.text.Lists;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * One input of a tree model. It comes as a number or, if it is text, as the code of its category. NaN is a missing value.
 *
 * @param codes how many codes it has, from 0; or 0 where it is a number
 * @param refused the kinds of value on which the model's own library fails
 * @param refusedCodes the codes on which that library fails
 */
public record TreeInput(int codes, Set<Oddity> refused, Set<Integer> refusedCodes) implements Serializable {
    public enum Oddity {
        MISSING,

        INFINITE,
        FRACTION,
        UNKNOWN_CATEGORY
    }

    public static final TreeInput NUMBER = coded(0);

    public static TreeInput coded(int codes) {
        return new TreeInput(codes, Set.of(), Set.of());
    }

    public TreeInput refusing(Oddity kind) {
        return new TreeInput(codes, Set.copyOf(Lists.concat(refused, List.of(kind))), refusedCodes);
    }

    public TreeInput refusingCodes(Collection<Integer> more) {
        return new TreeInput(codes, refused, Set.copyOf(Lists.concat(refusedCodes, more)));
    }

    /** The inputs of a library that fails on a missing value in any of these columns. */
    public static List<TreeInput> refusingMissing(List<TreeInput> inputs, List<TreeColumn> columns) {
        List<TreeInput> strict = new ArrayList<>(inputs);
        for (TreeColumn column : columns) {
            TreeInput input = strict.get(column.input());
            input = input.refusingCodes(IntStream.range(0, input.codes())
                    .filter(code -> Double.isNaN(column.apply(code)))
                    .boxed()
                    .toList());
            strict.set(column.input(), Double.isNaN(column.apply(Double.NaN)) ? input.refusing(Oddity.MISSING) : input);
        }
        return strict;
    }

    /** What the library would fail on among the first values, if anything. */
    public Optional<Oddity> refusal(double[] values, int rows) {
        boolean missing = refused.contains(Oddity.MISSING);
        boolean infinite = refused.contains(Oddity.INFINITE);
        boolean fraction = refused.contains(Oddity.FRACTION);
        boolean unknown = !refusedCodes.isEmpty();
        for (int i = 0; (missing || infinite || fraction || unknown) && i < rows; i++) {
            double x = values[i];
            if (Double.isNaN(x)) {
                if (missing) {
                    return Optional.of(Oddity.MISSING);
                }
            } else if (infinite && Double.isInfinite(x)) {
                return Optional.of(Oddity.INFINITE);
            } else if (fraction && x != Math.rint(x)) {
                return Optional.of(Oddity.FRACTION);
            } else if (unknown && refusedCodes.contains((int) x)) {
                return Optional.of(Oddity.UNKNOWN_CATEGORY);
            }
        }
        return Optional.empty();
    }

    public boolean refusesAny() {
        return !refused.isEmpty() || !refusedCodes.isEmpty();
    }
}
