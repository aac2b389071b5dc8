package io.qstress.internal.stress;

import io.qstress.api.Correlation;
import io.qstress.api.InvalidJobException;
import io.qstress.api.Perturbation;
import io.qstress.api.Rule;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.move.Categories;
import io.qstress.internal.move.ColumnRules;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.quantile.QuantileMove;
import io.qstress.internal.move.quantile.StatisticMove;
import io.qstress.internal.move.share.ShareMove;
import io.qstress.internal.move.shock.ShockMove;
import io.qstress.internal.move.weight.FittedWeights;
import io.qstress.internal.move.weight.WeightMove;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Binds what a stress asks for to the kinds of move that carry it out. */
public record MoveBinder(Table table, Categories categories, Consumer<String> warn) {
    /** The columns of some perturbations whose categories must be known. */
    public static List<Field> categorical(Table table, Stream<Perturbation> perturbations) {
        return perturbations
                .filter(own -> !Rules.of(own).shares().isEmpty())
                .map(own -> table.field(own.column()))
                .distinct()
                .toList();
    }

    /** The moves of one column's values. */
    public List<Move> moving(Perturbation perturbation) {
        Rules rules = check(perturbation);
        List<Move> moves = new ArrayList<>();
        if (rules.numeric()) {
            QuantileMove plain = QuantileMove.bind(table, perturbation, warn);
            moves.add(
                    rules.shock() != null
                            ? new ShockMove(table, plain.plan())
                            : rules.moments().isEmpty()
                                    ? plain
                                    : new StatisticMove(plain.plan(), ColumnRules.ofNumbers(table, perturbation)));
        }
        if (rules.draws()) {
            Categories.requireWhole(table.field(perturbation.column()));
        }
        ColumnRules.ofDraws(table, perturbation, categories, warn)
                .forEach(ruleSet -> moves.add(new ShareMove(ruleSet)));
        return moves;
    }

    /** The one move of the rows' weights that meets all the rules together. */
    public Move reweighting(List<Perturbation> perturbations, List<Correlation> correlations) {
        FittedWeights.checkName(table);
        List<ColumnRules> ruleSets = new ArrayList<>();
        for (Perturbation perturbation : perturbations) {
            Rule.Shock shock = Rules.of(perturbation).shock();
            if (shock != null) {
                throw new InvalidJobException(
                        "Cannot use " + Names.of(shock.kind()) + " for " + perturbation.column()
                                + " with mode = reweight, which changes no value. Use mode = move, or aim at the mean, as in shift = [{ statistic = mean, times = [1, 0.9] }].");
            }
            Rules.requirePlain(perturbation, "mode = reweight, which changes no value", false);
            if (check(perturbation).numeric()) {
                table.field(perturbation.column()).requireNumeric("perturb");
                ruleSets.add(ColumnRules.ofNumbers(table, Rules.keepingTails(perturbation)));
            }
            ruleSets.addAll(ColumnRules.ofDraws(table, perturbation, categories, warn));
        }
        Set<Set<String>> seen = new HashSet<>();
        List<Correlation> pairs = Lists.map(correlations, pair -> {
            String first = correlated(pair.first(), ruleSets);
            return new Correlation(first, correlated(pair.second(), ruleSets), pair.atMinusOne(), pair.atOne());
        });
        for (Correlation pair : pairs) {
            if (pair.first().equals(pair.second()) || !seen.add(Set.of(pair.first(), pair.second()))) {
                throw new InvalidJobException("Cannot correlate " + pair.first() + " and " + pair.second()
                        + ": name two different columns, and each pair once.");
            }
        }
        return WeightMove.of(table, perturbations, ruleSets, pairs);
    }

    private String correlated(String column, List<ColumnRules> ruleSets) {
        String name = table.field(column).requireNumeric("correlate").name();
        if (ruleSets.stream().anyMatch(ruleSet -> ruleSet.encoding().column().equals(name))) {
            throw new InvalidJobException("Cannot both perturb and correlate " + name
                    + ": a correlation holds its columns' distributions. Use two stresses.");
        }
        return name;
    }

    private Rules check(Perturbation perturbation) {
        Field field = table.field(perturbation.column());
        if (field.name().equals(table.weight())) {
            throw new InvalidJobException(
                    "Cannot perturb " + field.name() + ": it is the weight. Copy it to another column first.");
        }
        perturbation.where().ifPresent(where -> {
            table.condition(where, warn);
            table.refuseRandom(where);
        });
        return Rules.of(perturbation);
    }
}
