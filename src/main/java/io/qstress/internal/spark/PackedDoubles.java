package io.qstress.internal.spark;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Doubles as bytes, which cross between Spark's plan and a task in one piece, where an array would be boxed. */
public final class PackedDoubles {
    private static final VarHandle DOUBLES =
            MethodHandles.byteArrayViewVarHandle(double[].class, ByteOrder.LITTLE_ENDIAN);

    private PackedDoubles() {}

    public static double get(byte[] packed, int place) {
        return (double) DOUBLES.get(packed, Double.BYTES * place);
    }

    public static void put(byte[] packed, int place, double value) {
        DOUBLES.set(packed, Double.BYTES * place, value);
    }
}
