package io.qstress.internal.output;

import io.qstress.api.Results;
import io.qstress.internal.audit.Findings;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.report.Report;
import io.qstress.internal.text.Json;
import io.qstress.internal.transport.MapsForm;

/** The files that tell what a run found. */
public final class RunFiles {
    private RunFiles() {}

    public static void write(Folder folder, Findings findings, Provenance provenance) {
        Results results = findings.results();
        folder.write(Folder.RESULTS, out -> Json.write(ResultsForm.write(results, provenance), out, true));
        folder.write(Folder.METRICS, out -> MetricsTable.writeCsv(results, out));
        folder.write(Folder.REPORT, out -> out.write(Report.of(findings, provenance)));
        if (!results.gates().isEmpty()) {
            folder.write(Folder.JUNIT, out -> out.write(JunitXml.of(results)));
        }
        // A scan's maps move one column at a time, which a transport cannot say.
        if (results.scan().isEmpty()) {
            folder.write(Folder.TRANSPORT, out -> MapsForm.write(findings.fit().maps(), out));
        }
    }
}
