package io.qstress.internal.page;

/**
 * Which rows a chart or a table is about. Each must say so.
 *
 * @param follows whether the text is replaced by the scenario that the reader picks
 */
public record Scope(String text, boolean follows) {
    public static final Scope UNTOUCHED = of("Untouched rows");

    public static Scope of(String text) {
        return new Scope(text, false);
    }
}
