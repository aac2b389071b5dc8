package io.qstress.internal.cli;

import java.io.PrintWriter;
import java.util.List;

/** Puts an empty line between the parts of a printout. */
final class Paragraphs {
    private final PrintWriter out;
    private boolean open;
    private boolean any;

    Paragraphs(PrintWriter out) {
        this.out = out;
    }

    /** Starts a part, and gives the writer for it. */
    PrintWriter start() {
        if (any && !open) {
            out.println();
        }
        any = true;
        open = false;
        return out;
    }

    /** Prints some lines, if there are any, as a part. Where that is left {@code unfinished}, the next part continues it. */
    void print(List<String> lines, boolean unfinished) {
        if (!lines.isEmpty()) {
            lines.forEach(start()::println);
            open = unfinished;
        }
    }
}
