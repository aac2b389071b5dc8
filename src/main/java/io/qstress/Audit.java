package io.qstress;

import static java.util.Objects.requireNonNull;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.files.Storage;
import io.qstress.internal.output.MetricsTable;
import io.qstress.internal.output.RunFiles;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.report.Report;
import io.qstress.internal.report.ReportData;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.run.Ending;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.run.FittedJob;
import io.qstress.internal.scoring.ScoreColumns;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Json;
import io.qstress.internal.variant.MovedRows;
import io.qstress.internal.variant.Variant;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * A finished run, as {@link Stress#audit()} returns it: the results, and the rows and files that an output folder would
 * hold. The input must stay as it was for as long as rows or the report are asked for.
 */
public final class Audit {
    private final FittedJob fitted;
    private final Evaluation evaluation;
    private final Results results;

    private final Ending ending;
    private final Provenance provenance;
    private @Nullable ReportData reportData;

    Audit(FittedJob fitted, Evaluation evaluation, Results results, Ending ending, Provenance provenance) {
        this.fitted = fitted;
        this.evaluation = evaluation;
        this.results = results;

        this.ending = ending;
        this.provenance = provenance;
    }

    /** What the run found. */
    public Results results() {
        return results;
    }

    /** The moved rows at one θ with the model's scores, as a lazy {@code Dataset}. Each use of it scores them again. */
    public Dataset<Row> rows(double theta) {
        return rows(sweep().variant(null, theta));
    }

    /** The same under one of the named stresses. */
    public Dataset<Row> rows(String stress, double theta) {
        return rows(sweep().variant(stress, theta));
    }

    private Dataset<Row> rows(Variant variant) {
        FittedJob stresses = fitted.withoutScan();
        ScoreColumns scored = stresses.scoring().columns(variant);
        return MovedRows.of(stresses.fit().rewrite(), scored.rows(), variant, false)
                .with(scored.added());
    }

    /** The maps, to save or to move other rows with. */
    public Transport transport() {
        return new Transport(sweep().fitted());
    }

    private SolvedStresses sweep() {
        if (fitted.fit().scan() != null && !fitted.job().request().isStressed()) {
            throw new InvalidJobException(
                    "Cannot give the rows or the maps of a scan: it moves one column at a time. Run that column with perturb.");
        } else if (!ResultRecords.isStressed(results)) {
            throw new InvalidJobException("Cannot give moved rows or maps: the job has no stress. Add perturb.");
        }
        return fitted.fit();
    }

    /** The same, with these settings shown as the job, as in {@link Output#job}. */
    public Audit job(Map<String, ?> settings) {
        return new Audit(fitted, evaluation, results, ending, provenance.showing(requireNonNull(Json.copy(settings))));
    }

    /** The text of {@code report.html}. The first call samples the table. */
    public String report() {
        return Report.of(reportData(), provenance());
    }

    /** The text of {@code results.json}. */
    public String resultsJson() {
        return text(out -> RunFiles.writeResults(results, provenance(), out));
    }

    /** The text of {@code metrics.csv}. */
    public String metricsCsv() {
        return text(out -> MetricsTable.writeCsv(results, out));
    }

    /** Ends any Python workers that scoring {@link #rows} has started. Left alone, they end after an idle minute. */
    public void endWorkers() {
        ending.close();
    }

    private static String text(Storage.Content content) {
        StringWriter text = new StringWriter();
        try {
            content.writeTo(text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }

    synchronized ReportData reportData() {
        if (reportData == null) {
            reportData = ReportData.gather(fitted, evaluation, results);
        }
        return reportData;
    }

    Provenance provenance() {
        return provenance;
    }
}
