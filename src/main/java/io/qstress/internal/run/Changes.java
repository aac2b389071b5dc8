package io.qstress.internal.run;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Worst;
import io.qstress.internal.analysis.AuditPart;
import io.qstress.internal.analysis.ColumnScan;
import io.qstress.internal.analysis.StressRequest;
import io.qstress.internal.compare.ComparedFields;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.drift.DriftRequest;
import io.qstress.internal.model.BoundModel;
import io.qstress.internal.model.feeding.ModelBinder;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Table;
import io.qstress.internal.stress.BoundStress;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.transport.ColumnMap;
import io.qstress.internal.variant.Followers;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataTypes;

/**
 * What a job may do to a table's columns, as far as that is known before the summary.
 *
 * @param moving the names of the columns that may change, followers among them
 * @param doubles the moving columns that may become doubles
 * @param quantities the columns that are sure to be moved to values which they never had, and the derived ones that may follow to such
 * @param widened the columns that may become doubles or go missing
 */
record Changes(
        Set<String> moving, Set<String> doubles, Set<String> quantities, Set<String> widened, Followers followers) {
    /** Refuses a derived column that cannot be computed from the moved columns. {@code laterGaps} are the columns that have gaps in a later table. */
    static Changes of(JobRequest request, Table table, List<String> laterGaps) {
        Set<String> moving = new HashSet<>();
        Set<String> doubles = new HashSet<>();
        Set<String> quantities = new HashSet<>();
        Set<String> blanked = new HashSet<>(laterGaps);
        BiConsumer<Field, Boolean> add = (field, widens) -> {
            moving.add(field.name());
            if (widens) {
                doubles.add(field.name());
            }
        };
        JobRequest.Scan scan = request.scan();
        if (scan != null) {
            ColumnScan.possible(table, scan.columns(), scan.all())
                    .forEach(field -> add.accept(field, field.numeric() && !Sql.isWhole(field.type())));
        }
        ValidationRequest validation = request.validation();
        Lists.map(validation.monotone(), policy -> table.field(policy.column()))
                .forEach(field -> add.accept(field, field.numeric() && field.decimals() == ColumnMap.NO_ROUNDING));
        if (Stream.of(AuditPart.SCAN, AuditPart.DIRECTIONS, AuditPart.NOISE, AuditPart.MISSING, AuditPart.WORST_MOVE)
                .anyMatch(validation::tries)) {
            // Which columns the model reads is not known yet.
            List<Field> all = ColumnScan.possible(table, List.of(), true);
            all.forEach(field -> add.accept(
                    field,
                    field.numeric()
                            && (validation.tries(AuditPart.SCAN)
                                    ? !Sql.isWhole(field.type())
                                    : field.decimals() == ColumnMap.NO_ROUNDING)));
            blanked.addAll(Lists.map(validation.tries(AuditPart.MISSING) ? all : List.of(), Field::name));
        }
        DriftRequest drift = request.drift();
        if (drift != null && drift.mode() == Mode.MOVE) {
            // A value becomes one that the later table has, which the column's type holds.
            ComparedFields.possible(drift.asked().columns(), table).forEach(field -> add.accept(field, false));
        }
        for (StressRequest stress : request.stresses()) {
            if (stress.worst() != null && stress.mode() == Mode.MOVE) {
                Worst search = stress.worst().asked();
                ColumnScan.possible(table, search.columns(), false)
                        .forEach(field -> add.accept(
                                field,
                                field.numeric() && (!search.snap() || field.decimals() == ColumnMap.NO_ROUNDING)));
                Lists.filter(search.columns(), unused -> !search.snap())
                        .forEach(name -> quantities.add(table.field(name).name()));
            }
            for (Perturbation move : stress.movesOfValues()) {
                Field field = table.field(move.column());
                Rules rules = Rules.of(move);
                boolean unrounded = !Rules.keepsType(move) || field.decimals() == ColumnMap.NO_ROUNDING;
                add.accept(field, rules.numeric() && field.numeric() && unrounded);
                if (rules.numeric() && unrounded && !move.snap()) {
                    quantities.add(field.name());
                }
                if (!rules.missing().isEmpty()) {
                    blanked.add(field.name());
                }
            }
        }
        Followers followers = new Followers(table, Set.copyOf(moving));
        followers
                .types(field -> doubles.contains(field.name()) ? DataTypes.DoubleType : field.type())
                .forEach((field, type) ->
                        add.accept(field, !type.equals(field.type()) || (field.numeric() && !Sql.isWhole(type))));
        followers.all().stream().map(Field::name).filter(doubles::contains).forEach(quantities::add);
        Set<String> widened = new HashSet<>(doubles);
        widened.addAll(blanked);
        new Followers(table, blanked).all().forEach(field -> widened.add(field.name()));
        return new Changes(moving, doubles, quantities, widened, followers);
    }

    /** Binds the models to a table that may change so. */
    List<BoundModel> bind(List<Model> models, Table table, Consumer<String> warn, Consumer<Runnable> atEnd) {
        return Lists.indexed(
                models.size(),
                m -> ModelCautions.within(
                        m,
                        () -> ModelBinder.bind(
                                models.get(m), table, moving, widened, ModelCautions.about(m, warn), atEnd)));
    }

    /** Warns where a stress moves both a derived column and what it is made from, since the first then hides the second. */
    void checkDerived(JobRequest request, Table table, Consumer<String> warn) {
        for (StressRequest stress : request.stresses()) {
            Map<Field, Perturbation> moves = new LinkedHashMap<>();
            stress.movesOfValues().forEach(move -> moves.put(table.field(move.column()), move));
            moves.forEach((field, move) -> {
                List<String> sources = followers.withSources(List.of(field)).stream()
                        .filter(source -> !source.equals(field) && moves.containsKey(source))
                        .map(Field::name)
                        .toList();
                if (!sources.isEmpty()
                        && (Rules.of(move).numeric() || !Rules.of(move).shares().isEmpty())) {
                    String rows = move.where()
                            .map(where ->
                                    " in the rows where " + Names.excerpt(where) + ". The other rows are derived again")
                            .orElse("");
                    String sentence = field.name() + " is derived from " + Names.list(sources)
                            + " and has a move of its own, so it does not follow theirs" + rows + ".";
                    warn.accept(BoundStress.about(stress.name(), sentence));
                }
            });
        }
    }

    /**
     * Warns where a model's categories move as quantities, which is sound only if they land on others. A Python model is
     * sent them as text, and is refused. A scan moves their shares, unless they follow its moves.
     */
    void checkCategories(BoundModel model, Consumer<String> warn) {
        for (Field field : model.adapter().categorical()) {
            if (field.numeric() && quantities.contains(field.name())) {
                String fault = field.name()
                        + " as a quantity: the model takes it as a category, and may know none of the new values. "
                        + (field.decimals() == 0 ? "Set round = true, or move" : "Set snap = true, or move")
                        + " its shares.";
                if (model.adapter().identity().kind().equals("python")) {
                    throw new InvalidJobException("Cannot move " + fault);
                }
                warn.accept("The job moves " + fault);
            }
        }
    }
}
