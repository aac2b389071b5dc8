package io.qstress;

import static java.util.Objects.requireNonNull;

import io.qstress.api.Checked;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.move.Fit;
import io.qstress.internal.output.DataFiles;
import io.qstress.internal.output.Folder;
import io.qstress.internal.output.HistoryWriter;
import io.qstress.internal.output.Overlap;
import io.qstress.internal.output.RunFiles;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.report.ReportData;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.run.Assembly;
import io.qstress.internal.run.CheckedJob;
import io.qstress.internal.run.Evaluation;
import io.qstress.internal.run.FittedJob;
import io.qstress.internal.run.JobRequest;
import io.qstress.internal.run.ModelTrial;
import io.qstress.internal.scoring.Scores;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.PerturbationKeys;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A run, as five steps: validate, fit, evaluate, assemble, write. */
record Run(Input input, JobRequest request, @Nullable HistoryWriter history) {
    /** With no output, only the history is written. */
    Results run(@Nullable Output output) {
        CheckedJob job = validate();
        try (Folder folder = output == null ? null : folder(job, output)) {
            Optional.ofNullable(folder).ifPresent(Folder::checkFree);
            FittedJob fitted = FittedJob.fit(job);
            try (Scores scores = fitted.scores()) {
                if (folder != null) {
                    prepare(folder, scores, requireNonNull(output));
                }
                Evaluation evaluation = Evaluation.evaluate(fitted, scores);
                Results results = Assembly.assemble(fitted, evaluation);
                if (folder != null) {
                    write(folder, ReportData.gather(fitted, evaluation, results), scores, requireNonNull(output));
                }
                if (history != null) {
                    history.append(input.spark(), results, Instant.now());
                }
                return results;
            }
        }
    }

    /** The first two steps, and a trial of the model. */
    Checked check(Output output) {
        CheckedJob job = validate();
        Folder folder = folder(job, output);
        try {
            folder.checkFree();
        } catch (InvalidJobException e) {
            job.warnings().accept("A run would stop here. " + e.getMessage());
        }
        Fit fit = FittedJob.fit(job).fit();
        job.models().forEach(model -> ModelTrial.run(model, fit.rewrite()));
        return new ResultRecords.Check(
                fit.rows(),
                Numbers.list(fit.thetas()),
                writesRows(output) ? fit.rows() * fit.thetas().length : 0,
                job.warnings().list());
    }

    private OpenedTable opened() {
        return input.open(request.seed());
    }

    private CheckedJob validate() {
        if (history != null) {
            Optional.ofNullable(history.path())
                    .ifPresent(path -> Overlap.refuse(
                            "the history",
                            path,
                            opened().paths(),
                            input.spark().sparkContext().hadoopConfiguration()));
            history.check(input.spark());
        }
        return CheckedJob.validate(request, opened());
    }

    /** The output's folder, once it is known to overlap nothing that the job uses. */
    private Folder folder(CheckedJob job, Output output) {
        List<String> used = new ArrayList<>(opened().paths());
        used.addAll(job.modelFiles());
        Optional.ofNullable(history).map(HistoryWriter::path).ifPresent(used::add);
        Folder folder = output.folder(input.spark(), used);
        if (writesRows(output)) {
            DataFiles.check(output.destination(), job.table(), !job.models().isEmpty());
        }
        return folder;
    }

    /** A folder that cannot be made should fail before the model is scored, and rows that will be written be scored once. */
    private void prepare(Folder folder, Scores scores, Output output) {
        folder.claim();
        if (writesRows(output)) {
            scores.storeIfCostly(output.destination().format().equalsIgnoreCase("csv"));
        }
    }

    /** Step five. */
    private void write(Folder folder, ReportData data, Scores scores, Output output) {
        Object job = output.job()
                .orElseGet(() -> Json.object(
                        "theta",
                        Numbers.list(data.fit().thetas()),
                        "seed",
                        request.seed(),
                        "perturb",
                        request.perturbations().stream()
                                .map(PerturbationKeys::write)
                                .toList(),
                        "gates",
                        request.gates().stream()
                                .map(gate -> Json.object("name", gate.name(), "require", gate.require()))
                                .toList()));
        folder.publish(() -> {
            if (writesRows(output)) {
                new DataFiles(output.destination(), data.fit().rewrite(), scores).writeAll(folder, data.fit());
            }
            RunFiles.write(folder, data, Provenance.of(job, opened().detected(), request.seed(), input.spark()));
        });
    }

    private boolean writesRows(Output output) {
        return output.destination().data() && request.scan() == null;
    }
}
