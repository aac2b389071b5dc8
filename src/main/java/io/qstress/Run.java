package io.qstress;

import io.qstress.api.Checked;
import io.qstress.api.Command;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.api.Results;
import io.qstress.internal.audit.Audit;
import io.qstress.internal.audit.Findings;
import io.qstress.internal.audit.Study;
import io.qstress.internal.input.Source;
import io.qstress.internal.output.DataFiles;
import io.qstress.internal.output.Folder;
import io.qstress.internal.output.Ledger;
import io.qstress.internal.output.Overlap;
import io.qstress.internal.output.RunFiles;
import io.qstress.internal.report.Provenance;
import io.qstress.internal.results.Reported;
import io.qstress.internal.spark.Fit;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Numbers;
import io.qstress.internal.transport.PerturbationForm;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** The order of a run's steps: refuse what can be refused, fit, measure, write, and only then publish. */
final class Run {
    private final Study study;
    private final @Nullable Ledger ledger;
    private final SparkSession spark;
    private final Source.Opened input;

    Run(Input input, Study study, @Nullable Ledger ledger) {
        this.study = study;
        this.ledger = ledger;
        this.input = input.open(study.seed());
        spark = input.spark();
        if (ledger != null) {
            Optional.ofNullable(ledger.path())
                    .ifPresent(path -> Overlap.refuse(
                            "the history",
                            path,
                            this.input.paths(),
                            spark.sparkContext().hadoopConfiguration()));
            ledger.check(spark);
        }
    }

    Checked check(Output output) {
        List<String> warnings = new ArrayList<>(input.warnings());
        Folder folder = folder(output);
        try {
            folder.checkFree();
        } catch (InvalidJobException e) {
            warnings.add("A run would stop here. " + e.getMessage());
        }
        Audit audit = new Audit(study, input.table(), warnings);
        audit.tryModel();
        Fit fit = audit.fit();
        return new Reported.Check(
                fit.rows(),
                Numbers.list(fit.thetas()),
                writesRows(output) ? fit.rows() * fit.thetas().length : 0,
                audit.warnings());
    }

    Results run(@Nullable Output output) {
        Results results = output == null
                ? new Audit(study, input.table(), input.warnings()).run(false).results()
                : write(output);
        if (ledger != null) {
            ledger.append(spark, results, Instant.now());
        }
        return results;
    }

    private Results write(Output output) {
        try (Folder folder = folder(output)) {
            folder.checkFree();
            try (Audit audit = new Audit(study, input.table(), input.warnings())) {
                return folder.publish(() -> fill(folder, audit, output));
            }
        }
    }

    private Results fill(Folder folder, Audit audit, Output output) {
        if (writesRows(output)) {
            audit.scores()
                    .ifPresent(scores ->
                            scores.storeIfCostly(output.destination().format().equalsIgnoreCase("csv")));
        }
        Findings findings = audit.run(true);
        double[] thetas = audit.fit().thetas();
        if (writesRows(output)) {
            new DataFiles(output.destination(), audit.rewrite(), audit.scores().orElse(null))
                    .writeAll(folder, audit.fit());
        }
        Object job = output.job()
                .orElseGet(() -> Json.object(
                        "theta",
                        Numbers.list(thetas),
                        "seed",
                        study.seed(),
                        "perturb",
                        study.perturbations().stream()
                                .map(PerturbationForm::write)
                                .toList(),
                        "gates",
                        study.gates().stream()
                                .map(gate -> Json.object("name", gate.name(), "require", gate.require()))
                                .toList()));
        RunFiles.write(folder, findings, Provenance.of(job, input.detected(), study.seed(), spark));
        return findings.results();
    }

    private boolean writesRows(Output output) {
        return output.destination().data() && study.scan() == null;
    }

    private Folder folder(Output output) {
        List<String> used = new ArrayList<>(input.paths());
        Model.Source model = study.model() == null ? null : study.model().source();
        used.addAll(
                model instanceof Model.Onnx onnx
                        ? List.of(onnx.file())
                        : model instanceof Model.Pipeline pipeline
                                ? List.of(pipeline.folder())
                                : model instanceof Command command ? command.files() : List.of());
        if (ledger != null && ledger.path() != null) {
            used.add(ledger.path());
        }
        Folder folder = output.folder(spark, used);
        if (writesRows(output)) {
            DataFiles.check(output.destination(), input.table(), model != null);
        }
        return folder;
    }
}
