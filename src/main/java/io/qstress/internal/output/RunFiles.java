package io.qstress.internal.output;

import io.qstress.api.Results;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.report.Report;
import io.qstress.internal.report.ReportData;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.results.ResultsFile;
import io.qstress.internal.stress.TransportFile;
import java.io.IOException;
import java.io.Writer;

/** The files that tell what a run found. */
public final class RunFiles {
    private RunFiles() {}

    public static void write(Folder folder, ReportData data, Provenance provenance) {
        Results results = data.results();

        folder.write(Folder.METRICS, out -> MetricsTable.writeCsv(results, out));
        folder.write(Folder.REPORT, out -> out.write(Report.of(data, provenance)));
        if (!results.gates().isEmpty()) {
            folder.write(Folder.JUNIT, out -> out.write(JunitXml.of(results)));
        }
        // A scan's maps move one column at a time, which a transport cannot say.
        if (!ResultRecords.stresses(results).isEmpty()) {
            folder.write(Folder.TRANSPORT, out -> TransportFile.write(data.fit().fitted(), out));
        }
        // Last, since a scheduler may take it for the sign that all is there.
        folder.write(Folder.RESULTS, out -> writeResults(results, provenance, out));
    }

    public static void writeResults(Results results, Provenance provenance, Writer out) throws IOException {
        ResultsFile.write(results, provenance.fields(), out);
    }
}
