package io.qstress.internal.run;

import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Secrets;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Gathers one step's warnings, each once and with no secret in it. The step hands them on as a list, in the value that it gives. */
public final class Warnings implements Consumer<String> {
    private final Set<String> all = new LinkedHashSet<>();

    /** Starts with those of the steps before. */
    public Warnings(List<String> earlier) {
        earlier.forEach(this);
    }

    @Override
    public void accept(String warning) {
        all.add(Secrets.redactMessage(warning));
    }

    public List<String> list() {
        return List.copyOf(all);
    }

    /** Some warnings, less each that only repeats another under the name of a stress. */
    static List<String> unrepeated(List<String> warnings) {
        return Lists.filter(
                warnings, warning -> warnings.stream().noneMatch(other -> warning.endsWith("\": " + other)));
    }
}
