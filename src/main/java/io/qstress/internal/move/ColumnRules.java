package io.qstress.internal.move;

import static java.util.Objects.requireNonNull;
import static org.apache.spark.sql.functions.lit;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Mode;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.api.Statistic;
import io.qstress.internal.constraint.Constraints;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.constraint.Goals;
import io.qstress.internal.constraint.Rules;
import io.qstress.internal.constraint.StatisticRule;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.marginal.TableMarginal;
import io.qstress.internal.results.ResultRecords;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;

/**
 * The rules of one kind on one column, and the encoded column whose summary they need. A perturbation makes one or two.
 *
 * @param rules those that are not about quantiles, with each category named as the encoded column has it
 */
public record ColumnRules(Table table, ColumnEncoding encoding, Perturbation perturbation, List<StatisticRule> rules) {
    private static final int MOST_OTHERS = 20;

    public static ColumnRules ofNumbers(Table table, Perturbation perturbation) {
        ColumnEncoding values = ColumnEncoding.of(table, perturbation, ColumnEncoding.Kind.VALUE, List.of());
        return new ColumnRules(
                table, values, perturbation, Rules.of(perturbation).moments());
    }

    /** A column's categories, with no rule on them. */
    public static ColumnRules ofCategories(Table table, Field field, Categories known) {
        Perturbation none = Perturbation.of(field.name());
        return new ColumnRules(
                table, ColumnEncoding.of(table, none, ColumnEncoding.Kind.CATEGORY, known.of(field)), none, List.of());
    }

    /** Any rule sets on the shares and on the missing rate. */
    public static List<ColumnRules> ofDraws(
            Table table, Perturbation perturbation, Categories known, Consumer<String> warn) {
        Rules rules = Rules.of(perturbation);
        List<ColumnRules> ruleSets = new ArrayList<>();
        if (!rules.shares().isEmpty()) {
            Field field = table.field(perturbation.column());
            List<String> names = new ArrayList<>(known.of(field));
            List<String> given = Lists.map(
                    rules.shares(), rule -> requireNonNull(rule.statistic().category()));
            List<StatisticRule> shares = Lists.map(
                    rules.shares(),
                    rule -> new StatisticRule(
                            Statistic.share(Categories.meant(field, rule, given, names)), rule.arithmetic()));
            if (shares.stream().map(StatisticRule::statistic).distinct().count() < shares.size()) {
                throw new InvalidJobException("Cannot constrain a category of " + field.name()
                        + " twice, in two spellings: give it one rule.");
            }
            List<String> brought = names.subList(known.count(field), names.size());
            if (!brought.isEmpty()) {
                warn.accept("No row's " + field.name() + " is " + Names.list(brought)
                        + ", so toward takes that for a new category. If it is misspelt, choose from "
                        + Names.list(known.of(field)) + ".");
            }
            ColumnEncoding places = ColumnEncoding.of(table, perturbation, ColumnEncoding.Kind.CATEGORY, names);
            ruleSets.add(new ColumnRules(table, places, perturbation, shares));
        }
        if (!rules.missing().isEmpty()) {
            ColumnEncoding gaps = ColumnEncoding.of(table, perturbation, ColumnEncoding.Kind.MISSING, List.of());
            ruleSets.add(new ColumnRules(table, gaps, perturbation, rules.missing()));
        }
        return ruleSets;
    }

    /** The encoded column's summary and, for a missing rate, one that counts the rows. */
    public List<Summaries.Request> requests(double[] thetas) {
        Column value = encoding.value(table);
        if (encoding.kind() == ColumnEncoding.Kind.VALUE) {
            Summary.Needs needs = Constraints.needs(Rules.keepingTails(perturbation), thetas);
            return List.of(new Summaries.Request(encoding.column(), value, needs));
        }
        Stream<Column> values = encoding.kind() == ColumnEncoding.Kind.MISSING
                ? // The second is NaN where the first is 1, so its summary counts the rows that have no value.
                Stream.of(value, functions.sqrt(lit(0.0).minus(value)))
                : Stream.of(value);
        return values.map(own -> new Summaries.Request(encoding.column(), own, new Summary.Needs()))
                .toList();
    }

    public Goals goals(List<Summary> summaries, Mode mode) {
        TableMarginal steps = summaries.get(0).steps();
        return encoding.kind() == ColumnEncoding.Kind.VALUE
                ? Goals.ofNumbers(encoding.column(), perturbation, steps, mode)
                : encoding.kind() == ColumnEncoding.Kind.CATEGORY
                        ? Goals.ofShares(encoding.column(), rules, encoding.categories(), steps)
                        : Goals.ofMissing(encoding.column(), rules.get(0), steps);
    }

    public Results.Observed observed(List<Summary> summaries) {
        Summary counted = summaries.get(summaries.size() - 1);
        boolean numbers = encoding.kind() == ColumnEncoding.Kind.VALUE;
        double mean = numbers ? counted.steps().mean() : Double.NaN;
        double rankError = numbers ? counted.steps().rankError() : 0;
        return new ResultRecords.Observed(
                encoding.column(), counted.count(), counted.missing(), mean, rankError, 0, Map.of());
    }

    /** The share of each value of an encoded column of categories, or of missing values. */
    public double[] shares(TableMarginal places) {
        boolean gaps = encoding.kind() == ColumnEncoding.Kind.MISSING;
        return Numbers.array(gaps ? 2 : encoding.categories().size(), places::mass);
    }

    /** The places of the few most common categories that no rule names. */
    public IntStream others(double[] shares) {
        Set<String> named = rules.stream()
                .flatMap(rule -> Stream.ofNullable(rule.statistic().category()))
                .collect(Collectors.toSet());
        return IntStream.range(0, encoding.categories().size())
                .filter(c ->
                        shares[c] > 0 && !named.contains(encoding.categories().get(c)))
                .boxed()
                .sorted(Comparator.comparingDouble(c -> -shares[c]))
                .limit(MOST_OTHERS)
                .mapToInt(c -> c);
    }

    public Goal share(int category, double observed, double target) {
        String name = encoding.categories().get(category);
        return new Goal(encoding.column(), Goal.Kind.SHARE, Double.NaN, name, observed, target);
    }
}
