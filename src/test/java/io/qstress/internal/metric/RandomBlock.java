package io.qstress.internal.metric;

import io.qstress.api.Task;
import io.qstress.internal.model.ScoreKind;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;

/** Blocks of drawn rows, turned to their one moved variant, with two metrics of the user's. */
final class RandomBlock {
    static final ModelTask BINARY =
            new ModelTask(Task.BINARY, ScoreKind.PROBABILITY, true, 0.5, true, false, List.of());
    static final ModelTask REGRESSION =
            new ModelTask(Task.REGRESSION, ScoreKind.NUMBER, true, 0.5, true, false, List.of());
    static final ModelTask MULTICLASS =
            new ModelTask(Task.MULTICLASS, ScoreKind.PROBABILITY, false, Double.NaN, true, false, List.of());

    private RandomBlock() {}

    /** Blocks with as many rows have the same labels, of which a tenth are missing. */
    static Block of(ModelTask task, double[] weights, DoubleSupplier scores) {
        Random labels = new Random(weights.length);
        Block block = new Block(task, 2, 2, weights.length);
        for (double weight : weights) {
            double before = scores.getAsDouble();
            double now = scores.getAsDouble();
            ByteBuffer packed = ByteBuffer.allocate(18).order(ByteOrder.LITTLE_ENDIAN);
            packed.putDouble(before).put((byte) (before > 0.5 ? 1 : 0));
            packed.putDouble(now).put((byte) (now > 0.5 ? 1 : 0));
            Object label =
                    task.type() == Task.MULTICLASS ? grade(labels.nextDouble()) : (Object) (double) labels.nextInt(2);
            block.add(
                    packed.array(), List.of(grade(before), grade(now)), weight, labels.nextInt(10) == 0 ? null : label);
            block.own[0].add(moved(3 * now));
            block.own[1].add(moved(now > 0.4 ? now : Double.NaN));
        }
        block.turnTo(1);
        return block;
    }

    private static String grade(double score) {
        return "grade " + (int) (3 * score);
    }

    private static byte[] moved(double value) {
        return ByteBuffer.allocate(16)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putDouble(8, value)
                .array();
    }
}
