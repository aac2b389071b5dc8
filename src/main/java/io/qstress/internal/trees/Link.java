package io.qstress.internal.trees;

/** What turns a margin into a score. */
public enum Link {
    /** The margin as a number or a probability. */
    IDENTITY,
    /** The margin as a class's score, whose opposite is the other class's. */
    MARGIN,
    SIGMOID,
    /** The sigmoid as ONNX Runtime rounds it: of the margin's size, and then mirrored. */
    MIRRORED_SIGMOID,
    EXP,
    /** ln(1 + e^x). */
    SOFTPLUS,
    /** 1 above 0, and else 0. */
    STEP,
    /** x |x|. */
    SIGNED_SQUARE,
    SOFTMAX,
    /** Each margin's share of their sum. */
    SHARES;

    /** XGBoost cuts a sigmoid's exponent off here, so that it stays a float. */
    private static final float LARGEST_EXPONENT = 88.7f;

    /** Replaces the first rows' margins by their scores, rounded as a library of floats or of doubles does. */
    void apply(double[][] margins, int rows, boolean floats) {
        if (this == SOFTMAX || this == SHARES) {
            for (int i = 0; i < rows; i++) {
                share(margins, i, floats);
            }
        } else if (this != IDENTITY && this != MARGIN) {
            for (double[] own : margins) {
                for (int i = 0; i < rows; i++) {
                    own[i] = floats ? ofFloat((float) own[i]) : ofDouble(own[i]);
                }
            }
        }
    }

    private double ofDouble(double x) {
        return switch (this) {
            case SIGMOID, MIRRORED_SIGMOID -> 1 / (1 + Math.exp(-x));
            case EXP -> Math.exp(x);
            case SOFTPLUS -> Math.log1p(Math.exp(x));
            case STEP -> x > 0 ? 1 : x <= 0 ? 0 : x;
            default -> x * Math.abs(x);
        };
    }

    private float ofFloat(float x) {
        return switch (this) {
            case SIGMOID -> 1 / (1 + (float) Math.exp(Math.min(-x, LARGEST_EXPONENT)));
            case MIRRORED_SIGMOID -> x < 0 ? 1 - SIGMOID.ofFloat(-x) : SIGMOID.ofFloat(x);
            default -> (float) ofDouble(x);
        };
    }

    private void share(double[][] margins, int row, boolean floats) {
        double greatest = Double.NEGATIVE_INFINITY;
        for (double[] own : margins) {
            greatest = Math.max(greatest, own[row]);
        }
        double sum = 0;
        for (double[] own : margins) {
            own[row] = this == SHARES ? own[row] : rounded(Math.exp(rounded(own[row] - greatest, floats)), floats);
            sum += own[row];
        }
        for (double[] own : margins) {
            own[row] = rounded(own[row] / rounded(sum, floats), floats);
        }
    }

    static double rounded(double x, boolean floats) {
        return floats ? (float) x : x;
    }

    /** A bound on how far a small error in the margins moves a score, as a multiple of that error. */
    double steepness(double score) {
        double size = Math.abs(score);
        return switch (this) {
            case STEP -> 0;
            case IDENTITY, MARGIN -> 1;
            case SIGMOID, MIRRORED_SIGMOID, EXP, SOFTPLUS -> 1.5 * size;
            case SOFTMAX -> 3 * size;
            case SIGNED_SQUARE, SHARES -> 2 + size;
        };
    }
}
