package io.qstress.internal.report;

import io.qstress.internal.page.Page;

/** The whole table of the stresses, where the first page has no room for it. */
record OverviewSection(ReportView report) implements Section {
    static final String QUESTION = "What does each stress do?";

    @Override
    public Heading heading() {
        return new Heading("stresses", QUESTION);
    }

    @Override
    public boolean applies() {
        return !new OverviewTable(report).fitsFirstPage();
    }

    @Override
    public void write(Page page) {
        new OverviewTable(report).writeInFull(page);
    }
}
