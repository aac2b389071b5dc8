package io.qstress.internal.report;

import io.qstress.internal.page.Page;
import java.util.List;

/** Whatever qualifies the figures. */
record WarningsSection(ReportView report) implements Section {
    static final String QUESTION = "What are the warnings?";
    private static final int MOST_WARNINGS = 60;

    @Override
    public Heading heading() {
        return new Heading("warnings", QUESTION);
    }

    @Override
    public boolean applies() {
        return !report.results().warnings().isEmpty();
    }

    @Override
    public void write(Page page) {

        List<String> all = report.results().warnings();
        List<String> shown = report.first(MOST_WARNINGS, all);
        page.open("ul", () -> shown.forEach(warning -> page.text("li", warning)));
        ReportView.noteRest(page, shown.size(), all.size(), "warnings");
    }
}
