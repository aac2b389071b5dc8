package io.qstress.testing;

import io.qstress.api.Batch;
import io.qstress.api.Scorer;
import java.util.concurrent.TimeUnit;

/** A model that never ends, heeds no interrupt, and holds up the JVM's shutdown. */
public final class Stubborn implements Scorer {
    private static final long serialVersionUID = 1L;

    @Override
    public double[] score(Batch batch) {
        Runtime.getRuntime().addShutdownHook(new Thread(Stubborn::spin));
        System.err.println("spinning");
        spin();
        return batch.numbers(0);
    }

    private static void spin() {
        for (long end = System.nanoTime() + TimeUnit.MINUTES.toNanos(10); System.nanoTime() < end; ) {
            Thread.onSpinWait();
        }
    }
}
