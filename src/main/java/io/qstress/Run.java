package io.qstress;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Checked;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.files.Storage;
import io.qstress.internal.output.DataFiles;
import io.qstress.internal.output.Folder;
import io.qstress.internal.output.HistoryWriter;
import io.qstress.internal.output.Overlap;
import io.qstress.internal.output.RunFiles;
import io.qstress.internal.report.ReportData;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.run.Assembly;
import io.qstress.internal.run.CheckedJob;
import io.qstress.internal.run.Ending;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.run.FittedJob;
import io.qstress.internal.run.JobRequest;
import io.qstress.internal.run.Warnings;
import io.qstress.internal.scoring.Scoring;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.stress.SolvedStresses;
import io.qstress.internal.text.Numbers;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A run, as five steps: validate, fit, evaluate, assemble, write. */
record Run(Input input, JobRequest request, @Nullable HistoryWriter history) {
    /** With no output, only the history is written. */
    Audit run(@Nullable Output output) {
        try (Ending ending = new Ending()) {
            CheckedJob job = validate(ending);
            try (Folder folder = output == null ? null : folder(job, output)) {
                Optional.ofNullable(folder).ifPresent(Folder::checkFree);
                FittedJob fitted = FittedJob.fit(job);
                // A folder that cannot be made should fail before the model is scored.
                Optional.ofNullable(folder).ifPresent(Folder::claim);
                try (Scoring scoring = output != null && writesRows(output)
                        ? fitted.scoring().keepingScores(output.destination().isCsv())
                        : fitted.scoring()) {
                    Evaluation evaluation = Evaluation.evaluate(fitted, scoring);
                    Results results = Assembly.assemble(fitted, evaluation);
                    Object shownJob = output == null ? null : output.job().orElse(null);
                    Audit audit = new Audit(fitted, evaluation, results, opened().detected(), ending, shownJob);
                    if (folder != null) {
                        write(folder, audit, scoring, requireNonNull(output));
                    }
                    if (history != null) {
                        history.append(input.spark(), results, Instant.now());
                    }
                    return audit;
                }
            }
        }
    }

    /** Validates and fits the job, and tries the models on a few rows. */
    Checked check(@Nullable Output output) {
        try (Ending ending = new Ending()) {
            CheckedJob job = validate(ending);
            Folder folder = output == null ? null : folder(job, output);
            Warnings warnings = new Warnings(job.warnings());
            try {
                Optional.ofNullable(folder).ifPresent(Folder::checkFree);
            } catch (InvalidJobException e) {
                warnings.accept("A run would stop here. " + e.getMessage());
            }
            FittedJob fitted = FittedJob.trial(job);
            fitted.warnings().forEach(warnings);
            SolvedStresses fit = fitted.fit();
            job.tryModels(model -> true, fit.rewrite());
            long toWrite = output != null && writesRows(output)
                    ? fit.rows() * (fit.variants().size() - 1)
                    : 0;
            return new ResultRecords.Check(fit.rows(), Numbers.list(fit.thetas()), toWrite, warnings.list());
        }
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
        return CheckedJob.validate(request, opened(), ending);
    }

    /** The output's folder, once it is known to overlap nothing that the job uses. */
    private Folder folder(CheckedJob job, Output output) {
        List<String> used = new ArrayList<>(opened().paths());
        used.addAll(job.otherFiles());
        Optional.ofNullable(history).map(HistoryWriter::path).ifPresent(used::add);
        Folder folder = output.folder(input.spark(), used);
        if (writesRows(output)) {
            boolean named = request.stresses().get(0).name() != null;
            DataFiles.check(output.destination(), job.table(), !job.models().isEmpty(), named);
        }
        return folder;
    }

    /** Step five: fills the output folder and puts it in place. */
    private void write(Folder folder, Audit audit, Scoring scoring, Output output) {
        ReportData data = audit.reportData();
        folder.publish(() -> {
            if (writesRows(output)) {
                new DataFiles(output.destination(), data.fit().rewrite(), scoring).writeAll(folder, data.fit());
            }
            RunFiles.write(folder, data, audit.provenance());
        });
    }

    private boolean writesRows(Output output) {
        return output.destination().data() && request.scan() == null && request.isStressed();
    }
}
