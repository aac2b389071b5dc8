package io.qstress.internal.report;

import io.qstress.internal.page.Page;

/** One question of a validator's, and the part of the report that answers it. {@link Report} lists them in their order. */
interface Section {
    /** @param id its anchor in the page */
    record Heading(String id, String question) {}

    Heading heading();

    /** Whether the run has anything to say to the question. */
    boolean applies();

    /** Writes what stands below the heading. */
    void write(Page page);
}
