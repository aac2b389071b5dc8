package io.qstress.internal.text;

/** Text on its way into HTML or XML. */
public final class Markup {
    private Markup() {}

    /** Safe in an element and in a quoted attribute. A character that XML forbids becomes U+FFFD. */
    public static String escape(String text) {
        StringBuilder safe = new StringBuilder();
        text.codePoints().forEach(c -> {
            switch (c) {
                case '&' -> safe.append("&amp;");
                case '<' -> safe.append("&lt;");
                case '>' -> safe.append("&gt;");
                case '"' -> safe.append("&quot;");
                case '\'' -> safe.append("&#39;");
                case '\t', '\n', '\r' -> safe.appendCodePoint(c);
                default -> safe.appendCodePoint(isForbidden(c) ? 0xfffd : c);
            }
        });
        return safe.toString();
    }

    private static boolean isForbidden(int c) {
        return c < ' ' || c == 0xfffe || c == 0xffff || Character.getType(c) == Character.SURROGATE;
    }
}
