package io.qstress.internal.run;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** What must be done when a run ends, however it ends. It may be done again, after the models have been put to more use. */
public final class Ending implements Consumer<Runnable>, AutoCloseable {
    private final List<Runnable> steps = new ArrayList<>();

    @Override
    public void accept(Runnable step) {
        steps.add(step);
    }

    @Override
    public void close() {
        steps.forEach(Runnable::run);
    }
}
