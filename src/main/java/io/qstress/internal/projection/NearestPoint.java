package io.qstress.internal.projection;

import static org.netlib.blas.Daxpy.daxpy;
import static org.netlib.blas.Ddot.ddot;
import static org.netlib.blas.Dscal.dscal;

import java.util.Arrays;

/**
 * The point nearest to a centre that meets linear constraints, which arrive one at a time: Goldfarb and Idnani's dual
 * active-set method for an identity Hessian. A constraint that stops binding is forgotten.
 *
 * <p>The binding normals are the first columns of Q·R, with Q orthogonal and R upper triangular, both stored by column.
 * LAPACK cannot add a column to such a factorization or take one away. Work on single vectors goes to netlib's BLAS,
 * which, called directly, looks for no native library and prints nothing. The sweeps over Q and R are plain loops: the
 * JVM cannot vectorize netlib's, and with those a solve takes up to twice as long.
 */
final class NearestPoint {
    /** A unit normal with less than this squared length outside the binding ones depends on them. */
    private static final double DEPENDENT = 1e-24;

    private static final double SATISFIED = 1e-9;

    private final int n;
    private final double[] centre;
    private final double[] x;
    private final double[][] q;
    private final double[][] r;
    private final double[][] normals;
    private final double[] bounds;
    private final double[] multipliers;
    private final double[] rotated;
    private final double[] direction;
    private final double[] release;
    private int binding;
    private int equalities;

    NearestPoint(double[] centre) {
        this.centre = centre;
        n = centre.length;
        x = centre.clone();
        q = new double[n][n];
        for (int i = 0; i < n; i++) {
            q[i][i] = 1;
        }
        r = new double[n][];
        normals = new double[n][];
        bounds = new double[n];
        multipliers = new double[n];
        rotated = new double[n];
        direction = new double[n];
        release = new double[n];
    }

    double[] point() {
        return x;
    }

    /** Demands {@code normal·x = bound}, before any inequality. Returns false if no point can meet all that is demanded. */
    boolean equal(double[] normal, double bound) {
        boolean feasible = bind(normal, bound, dot(normal, x), true);
        equalities = binding;
        return feasible;
    }

    /** Demands {@code normal·x ≥ bound}. Returns false if no point can meet all that is demanded. */
    boolean atLeast(double[] normal, double bound) {
        double reached = dot(normal, x);
        return reached >= bound || bind(normal, bound, reached, false);
    }

    private boolean bind(double[] normal, double rawBound, double reached, boolean equality) {
        double length = Math.sqrt(dot(normal, normal));
        dscal(n, 1 / length, normal, 0, 1);
        double bound = rawBound / length;
        double shortfall = (rawBound - reached) / length;
        double multiplier = 0;
        for (int j = 0; j < n; j++) {
            rotated[j] = along(q[j], normal);
        }
        // The direction is the normal's part in the free columns. Dropping a constraint frees one more, and turns no
        // other.
        Arrays.fill(direction, 0);
        int summedFrom = n;
        while (true) {
            double free = ddot(n - binding, rotated, binding, 1, rotated, binding, 1);
            int blocking = blocking();
            if (free <= DEPENDENT && blocking < 0) {
                return Math.abs(shortfall) <= SATISFIED * (1 + Math.abs(bound));
            }
            double full = free > DEPENDENT ? shortfall / free : Double.POSITIVE_INFINITY;
            double step = equality || blocking < 0 ? full : Math.min(full, multipliers[blocking] / release[blocking]);
            if (free > DEPENDENT) {
                for (; summedFrom > binding; summedFrom--) {
                    addTo(direction, rotated[summedFrom - 1], q[summedFrom - 1]);
                }
                daxpy(n, step, direction, 0, 1, x, 0, 1);
                shortfall -= step * free;
            }
            for (int j = 0; j < binding; j++) {
                multipliers[j] -= step * release[j];
            }
            multiplier += step;
            if (step == full) {
                append(Math.sqrt(free));
                normals[binding] = normal;
                bounds[binding] = bound;
                multipliers[binding++] = multiplier;
                return true;
            }
            drop(blocking);
        }
    }

    /** Solves R·release = rotated, and returns the inequality whose multiplier would reach 0 first, or -1. */
    private int blocking() {
        System.arraycopy(rotated, 0, release, 0, binding);
        for (int j = binding - 1; j >= 0; j--) {
            double[] column = r[j];
            // The division need not wait for the step before.
            double solved = release[j] * (1 / column[j]);
            release[j] = solved;
            for (int i = 0; i < j; i++) {
                release[i] -= solved * column[i];
            }
        }
        int first = -1;
        double fastest = 0;
        for (int j = binding - 1; j >= equalities; j--) {
            // A multiplier that rounding has left below 0 blocks at once.
            double speed = release[j] / Math.max(0, multipliers[j]);
            if (speed > fastest) {
                fastest = speed;
                first = j;
            }
        }
        return first;
    }

    /** A Householder reflection of Q's free columns gathers the new normal's free part into the first of them. */
    private void append(double freeLength) {
        double diagonal = -Math.copySign(freeLength, rotated[binding]);
        r[binding] = Arrays.copyOf(rotated, binding + 1);
        r[binding][binding] = diagonal;
        rotated[binding] -= diagonal;
        addTo(direction, -diagonal, q[binding]);
        double scale = 1 / (diagonal * rotated[binding]);
        for (int j = binding; j < n; j++) {
            addTo(q[j], scale * rotated[j], direction);
        }
    }

    /** Removes a column of R, and makes it triangular again with Givens rotations. */
    private void drop(int column) {
        binding--;
        for (int j = column; j < binding; j++) {
            r[j] = r[j + 1];
            normals[j] = normals[j + 1];
            bounds[j] = bounds[j + 1];
            multipliers[j] = multipliers[j + 1];
        }
        for (int j = column; j < binding; j++) {
            double length = Math.sqrt(r[j][j] * r[j][j] + r[j][j + 1] * r[j][j + 1]);
            double cos = r[j][j] / length;
            double sin = r[j][j + 1] / length;
            for (int k = j; k < binding; k++) {
                rotate(r[k], j, j + 1, cos, sin);
            }
            rotate(rotated, j, j + 1, cos, sin);
            double[] left = q[j];
            double[] right = q[j + 1];
            for (int i = 0; i < left.length; i++) {
                double a = left[i];
                double b = right[i];
                left[i] = cos * a + sin * b;
                right[i] = cos * b - sin * a;
            }
        }
    }

    private static void rotate(double[] entries, int first, int second, double cos, double sin) {
        double a = entries[first];
        double b = entries[second];
        entries[first] = cos * a + sin * b;
        entries[second] = cos * b - sin * a;
    }

    private double dot(double[] a, double[] b) {
        return ddot(n, a, 0, 1, b, 0, 1);
    }

    /** A vector's coordinate along one of Q's columns. Four sums need not wait for each other. */
    private static double along(double[] column, double[] vector) {
        double s0 = 0;
        double s1 = 0;
        double s2 = 0;
        double s3 = 0;
        int i = 0;
        for (; i + 3 < column.length; i += 4) {
            s0 += column[i] * vector[i];
            s1 += column[i + 1] * vector[i + 1];
            s2 += column[i + 2] * vector[i + 2];
            s3 += column[i + 3] * vector[i + 3];
        }
        for (; i < column.length; i++) {
            s0 += column[i] * vector[i];
        }
        return (s0 + s1) + (s2 + s3);
    }

    private static void addTo(double[] sum, double factor, double[] vector) {
        for (int i = 0; i < sum.length; i++) {
            sum[i] += factor * vector[i];
        }
    }

    /**
     * A lower bound on the squared distance of any point that meets the constraints: the Lagrange dual
     * {@code 2·λᵀ(b − A·centre) − |Aᵀλ|²}. It holds for any multipliers of the right sign, however they were found.
     */
    double lowerBound() {
        double[] pull = new double[n];
        double gain = 0;
        for (int j = 0; j < binding; j++) {
            double multiplier = j < equalities ? multipliers[j] : Math.max(0, multipliers[j]);
            daxpy(n, multiplier, normals[j], 0, 1, pull, 0, 1);
            gain += multiplier * (bounds[j] - dot(normals[j], centre));
        }
        return Math.max(0, 2 * gain - dot(pull, pull));
    }
}
