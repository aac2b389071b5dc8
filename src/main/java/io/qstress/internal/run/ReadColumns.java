package io.qstress.internal.run;

import io.qstress.api.Fairness;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Segments;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.drift.DriftRequest;
import io.qstress.internal.move.RowDraw;
import io.qstress.internal.spark.Derivation;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The input's columns on which a job's figures depend. */
final class ReadColumns {
    private ReadColumns() {}

    /** A derived column stands for those that it is made from. */
    static Set<Field> of(FittedJob fitted) {
        CheckedJob job = fitted.job();
        Table table = job.table();
        Set<Field> read = new HashSet<>(job.own().reads());
        job.models().forEach(model -> read.addAll(Lists.concat(model.reads(), model.labelReads())));
        Stream.concat(named(job), ofMoves(fitted))
                .flatMap(name -> table.match(name).stream())
                .forEach(read::add);
        for (int d = table.derived().size() - 1; d >= 0; d--) {
            Derivation derived = table.derived().get(d);
            if (read.remove(table.field(derived.column()))) {
                read.addAll(table.reads(derived.expression()));
            }
        }

        return read;
    }

    private static Stream<String> named(CheckedJob job) {
        JobRequest request = job.request();
        Segments segments = request.validation().segments();
        return Stream.of(
                        Stream.ofNullable(job.table().weight()),
                        job.models().stream()
                                .flatMap(model -> Stream.ofNullable(model.reconcile()))
                                .map(Model.Reconcile::column),
                        job.slices().stream().map(groups -> groups.column().name()),
                        request.validation().fairness().stream().map(Fairness::column),
                        Stream.ofNullable(segments).flatMap(own -> own.columns().stream()),
                        Stream.ofNullable(job.drift())
                                .flatMap(own -> own.columns().fields().stream())
                                .map(Field::name))
                .flatMap(names -> names);
    }

    /** The moved columns, those that pick their subgroups, and those whose hash picks rows. */
    private static Stream<String> ofMoves(FittedJob fitted) {
        Table table = fitted.job().table();
        List<Field> moved = new ArrayList<>();
        fitted.accounts()
                .forEach(account -> account.observed().forEach(column -> moved.add(table.field(column.name()))));
        for (StressRequest stress : fitted.job().request().stresses()) {
            stress.perturbations().forEach(own -> own.where().map(table::reads).ifPresent(moved::addAll));
            stress.correlations()
                    .forEach(pair -> Collections.addAll(moved, table.field(pair.first()), table.field(pair.second())));
        }
        List<String> needed = fitted.fit().rewrite().needs(moved);
        // A drift's moves redraw categories and missing values.
        DriftRequest drift = fitted.job().request().drift();
        boolean hashed = needed.contains(RowDraw.FIELD.name()) || (drift != null && drift.mode() != Mode.REWEIGHT);
        return Stream.concat(
                needed.stream(), hashed ? (table.id().isEmpty() ? table.names() : table.id()).stream() : Stream.of());
    }
}
