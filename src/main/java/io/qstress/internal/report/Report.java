package io.qstress.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.qstress.internal.page.Page;
import io.qstress.internal.text.Lists;
import java.util.List;
import java.util.function.Function;

/** {@code report.html}: one file, whose size does not depend on the number of rows. */
public final class Report {
    private static final int MOST_BYTES = 2_500_000;
    private static final int MOST_HALVINGS = 8;

    /** What follows the first page. */
    private static final List<Function<ReportView, Section>> SECTIONS = List.of(
            GatesSection::new,
            WarningsSection::new,
            OverviewSection::new,
            DriftSection::new,
            PerformanceSection::new,
            SegmentsSection::new,
            DirectionsSection::new,
            FairnessSection::new,
            ScanSection::new,
            ShapleySection::new,
            WorstSection::new,
            StressSection::new,
            GroupsSection::new,
            FlipsSection::new,
            ChallengerSection::new,
            MoveSection::new,
            DependenceSection::new,
            MethodSection::new,
            RepeatSection::new);

    private Report() {}

    /** Where the report would be too large, it offers fewer θ, and then shows fewer columns, rows and stresses. */
    public static String of(ReportData data, Provenance provenance) {
        for (int halvings = 0; ; halvings++) {
            String html = write(ReportView.of(data, provenance, halvings));
            if (html.getBytes(UTF_8).length <= MOST_BYTES || halvings == MOST_HALVINGS) {
                return html;
            }
        }
    }

    private static String write(ReportView report) {
        Page page = new Page(Lists.map(report.stresses(), StressView::choice), report.chosen());
        FirstPage first = new FirstPage(report);
        page.section("verdict", "The verdict", () -> first.write(page));
        for (Section section : Lists.filter(Lists.map(SECTIONS, make -> make.apply(report)), Section::applies)) {
            Section.Heading heading = section.heading();
            page.section(heading.id(), heading.question(), () -> {
                page.text("h2", heading.question());
                section.write(page);
            });
        }
        return page.html(first.title());
    }
}
