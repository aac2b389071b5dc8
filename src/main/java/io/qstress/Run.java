package io.qstress;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Checked;
import io.qstress.api.InvalidJobException;
import io.qstress.api.ReportDetails;
import io.qstress.api.Results;
import io.qstress.internal.files.Storage;
import io.qstress.internal.output.AuditJobFile;
import io.qstress.internal.output.DataFiles;
import io.qstress.internal.output.Folder;
import io.qstress.internal.output.HistoryWriter;
import io.qstress.internal.output.Overlap;
import io.qstress.internal.output.RunFiles;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.report.ReportData;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.run.Assembly;
import io.qstress.internal.run.AuditRetry;
import io.qstress.internal.run.CheckedJob;
import io.qstress.internal.run.Ending;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.run.FittedJob;
import io.qstress.internal.run.JobCheck;
import io.qstress.internal.run.JobRequest;
import io.qstress.internal.run.Warnings;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A run, as five steps: validate, fit, evaluate, assemble, write. */
record Run(Input input, JobRequest request, @Nullable HistoryWriter history, ReportDetails report) {
    /** With no output, only the history is written. */
    Audit run(@Nullable Output output) {
        return input.explainingNoRows(() -> AuditRetry.run(
                request,
                asked -> new Run(input, asked, history, report).steps(output),
                asked -> new Run(input, asked, null, report).steps(null)));
    }

    private Audit steps(@Nullable Output output) {
        try (Ending ending = new Ending()) {
            CheckedJob job = validate(ending);
            try (Folder folder = output == null ? null : folder(job, output)) {
                Optional.ofNullable(folder).ifPresent(Folder::checkFree);
                FittedJob fitted = AuditRetry.step(request, () -> FittedJob.fit(job));
                // A folder that cannot be made should fail before the model is scored.
                Optional.ofNullable(folder).ifPresent(Folder::claim);
                try (Scoring scoring = output != null && writesRows(output, job) && job.scan() == null
                        ? fitted.scoring().keepingScores(output.destination().isCsv())
                        : fitted.scoring()) {
                    Evaluation evaluation = AuditRetry.step(request, () -> Evaluation.evaluate(fitted, scoring));
                    Results results = Assembly.assemble(fitted, evaluation);
                    Provenance provenance = Provenance.of(fitted, evaluation, described(), report);
                    Audit audit = new Audit(
                            fitted,
                            evaluation,
                            results,
                            ending,
                            output == null
                                    ? provenance
                                    : output.job().map(provenance::showing).orElse(provenance));
                    if (folder != null) {
                        write(folder, audit, fitted, scoring, requireNonNull(output));
                    }
                    if (history != null) {
                        history.append(input.spark(), results, provenance.time());
                    }
                    return audit;
                }
            }
        }
    }

    /** Validates and fits the job, and tries the models on a few rows. */
    Checked check(@Nullable Output output) {
        return input.explainingNoRows(() -> AuditRetry.run(
                request,
                asked -> new Run(input, asked, history, report).trial(output),
                asked -> new Run(input, asked, null, report).trial(null)));
    }

    private Checked trial(@Nullable Output output) {
        try (Ending ending = new Ending()) {
            CheckedJob job = validate(ending);
            Folder folder = output == null ? null : folder(job, output);
            Warnings warnings = new Warnings(job.warnings());
            try {
                Optional.ofNullable(folder).ifPresent(Folder::checkFree);
            } catch (InvalidJobException e) {
                warnings.accept("A run would stop here. " + e.getMessage());
            }
            FittedJob fitted = AuditRetry.step(request, () -> FittedJob.trial(job));
            fitted.warnings().forEach(warnings);
            SolvedStresses fit = fitted.fit();
            AuditRetry.step(request, () -> {
                job.tryModels(model -> true, fit.rewrite());
                return job;
            });
            long stressed = fit.variants().stream()
                    .skip(1)
                    .filter(variant -> variant.scanned() == null)
                    .count();
            long toWrite = output != null && writesRows(output, job) ? fit.rows() * stressed : 0;
            return new ResultRecords.Check(fit.rows(), Numbers.list(fit.thetas()), toWrite, warnings.list());
        }
    }

    /** What was read, and which of its rows were kept. */
    private String described() {
        return opened().detected()
                + (input.filters().isEmpty() ? "" : "; only where " + String.join(" and ", input.filters()));
    }

    private OpenedTable opened() {
        return input.open(request.seed(), request.readings());
    }

    private CheckedJob validate(Ending ending) {
        if (history != null) {
            Optional.ofNullable(history.path())
                    .ifPresent(path ->
                            Overlap.refuse("the history", path, opened().paths(), Storage.hadoop(input.spark())));
            history.check(input.spark());
        }
        OpenedTable opened = opened();
        return AuditRetry.step(request, () -> JobCheck.validate(request, opened, ending));
    }

    /** The output's folder, once it is known to overlap nothing that the job uses. */
    private Folder folder(CheckedJob job, Output output) {
        List<String> used = new ArrayList<>(opened().paths());
        used.addAll(job.otherFiles());
        Optional.ofNullable(history).map(HistoryWriter::path).ifPresent(used::add);
        Folder folder = output.folder(input.spark(), used);
        if (writesRows(output, job)) {
            boolean named = job.request().stresses().get(0).name() != null;
            DataFiles.check(output.destination(), job.table(), !job.models().isEmpty(), named);
        }
        return folder;
    }

    /** Step five: fills the output folder and puts it in place. */
    private void write(Folder folder, Audit audit, FittedJob fitted, Scoring scoring, Output output) {
        ReportData data = audit.reportData();
        folder.publish(() -> {
            if (writesRows(output, fitted.job())) {
                SolvedStresses stresses = data.stresses();
                new DataFiles(
                                output.destination(),
                                stresses.rewrite(),
                                fitted.fit().scan() == null
                                        ? scoring
                                        : fitted.withoutScan().scoring())
                        .writeAll(folder, stresses);
            }
            if (request.validation().audit()) {
                AuditJobFile.write(
                        folder,
                        fitted.job().request(),
                        data,
                        audit.provenance(),
                        output.destination().path());
            }
            RunFiles.write(folder, data, audit.provenance());
        });
    }

    private static boolean writesRows(Output output, CheckedJob job) {
        return output.destination().data() && job.request().isStressed();
    }
}
