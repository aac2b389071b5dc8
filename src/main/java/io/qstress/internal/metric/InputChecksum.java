package io.qstress.internal.metric;

import io.qstress.internal.marginal.Partial;
import io.qstress.internal.scoring.BlockSums;
import io.qstress.internal.scoring.ScoredBlock;

/** The checksum of the values that were summarized, as a later pass finds it. See {@link InputWatch}. */
final class InputChecksum implements BlockSums<InputChecksum> {

    /** The places of those values among the pass's inputs. */
    private final int[] places;

    long value;

    InputChecksum(int[] places) {
        this.places = places;
    }

    @Override
    public void add(ScoredBlock block) {
        for (int place : places) {
            double[] numbers = block.input(place).numbers;
            for (int i = 0; i < block.size(); i++) {
                value += Double.isFinite(numbers[i]) ? Partial.checksum(numbers[i]) : 0;
            }
        }
    }

    @Override
    public void merge(InputChecksum other) {
        value += other.value;
    }
}
