package io.qstress.internal.model;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.spark.Tree;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.io.Serializable;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Compares the text that a model is sent with the categories that it knows, in one pass for all its inputs. */
public final class CategoryCheck {
    private static final int EXAMPLES = 3;

    /**
     * @param name what messages call the input
     * @param text its values
     * @param nullIsKnown whether the model has its own way with a null
     */
    public record Encoded(String name, Column text, Vocabulary vocabulary, boolean nullIsKnown) {}

    /** A count of rows, and the first few of their values in sorted order. */
    private static final class Sighting implements Serializable {
        final TreeSet<String> examples = new TreeSet<>();
        long rows;

        void add(long more, Collection<String> values) {
            rows += more;
            examples.addAll(values);
            while (examples.size() > EXAMPLES) {
                examples.pollLast();
            }
        }
    }

    private static final class Counts implements Serializable {
        final Sighting settled = new Sighting();
        final Sighting unknown = new Sighting();
        long unknownNulls;
        long rows;
        boolean padded;

        void add(@Nullable String text, Vocabulary vocabulary) {
            rows++;
            String sent = vocabulary.settle(text);
            boolean known = sent != null && vocabulary.known().contains(sent);
            if (text == null) {
                unknownNulls += known ? 0 : 1;
            } else {
                padded |= text.strip().length() < text.length();
                if (!known || !text.equals(sent)) {
                    (known ? settled : unknown).add(1, List.of(text.substring(0, Math.min(text.length(), 100))));
                }
            }
        }
    }

    private CategoryCheck() {}

    /** Warns of what is settled and of what stays unknown, and refuses what the model cannot take or could take two ways. */
    public static void run(Dataset<Row> table, List<Encoded> inputs, Consumer<String> warn) {
        if (inputs.isEmpty()) {
            return;
        }
        Vocabulary[] vocabularies = inputs.stream().map(Encoded::vocabulary).toArray(Vocabulary[]::new);
        Dataset<Row> texts = Sql.select(table, Lists.map(inputs, Encoded::text));
        JavaRDD<Counts[]> parts = Tree.fewTasks(texts.javaRDD()).mapPartitions(rows -> count(rows, vocabularies));
        Optional<Counts[]> counts = Stages.run(
                table.sparkSession(),
                "Checking the categories",
                () -> Tree.merge(parts, 1000L * inputs.size(), CategoryCheck::merge));
        for (int c = 0; counts.isPresent() && c < inputs.size(); c++) {
            report(inputs.get(c), counts.get()[c], warn);
        }
    }

    private static Iterator<Counts[]> count(Iterator<Row> rows, Vocabulary[] vocabularies) {
        Counts[] counts =
                Stream.generate(Counts::new).limit(vocabularies.length).toArray(Counts[]::new);
        rows.forEachRemaining(row -> {
            for (int c = 0; c < counts.length; c++) {
                counts[c].add(row.getString(c), vocabularies[c]);
            }
        });
        return Collections.singletonList(counts).iterator();
    }

    private static Counts[] merge(Counts[] into, Counts[] other) {
        for (int c = 0; c < into.length; c++) {
            into[c].settled.add(other[c].settled.rows, other[c].settled.examples);
            into[c].unknown.add(other[c].unknown.rows, other[c].unknown.examples);
            into[c].unknownNulls += other[c].unknownNulls;
            into[c].rows += other[c].rows;
            into[c].padded |= other[c].padded;
        }
        return into;
    }

    private static void report(Encoded input, Counts counts, Consumer<String> warn) {
        Vocabulary vocabulary = input.vocabulary();
        String name = input.name();
        for (String text : counts.unknown.examples) {
            if (vocabulary.alike(text).size() > 1) {
                throw new InvalidJobException("Cannot tell which category " + Names.excerpt(text) + " in " + name
                        + " is: the model knows " + quoted(vocabulary.alike(text))
                        + ". Spell it as one of them, in the table or with an expression in model.features.");
            }
        }
        for (String category : vocabulary.known()) {
            String bare = category.strip();
            if (!counts.padded && !category.equals(bare) && vocabulary.known().contains(bare)) {
                warn.accept(
                        "The model tells " + Names.excerpt(category) + " from " + Names.excerpt(bare) + " in " + name
                                + ", but is given no padded value. If a CSV file has some, keep them with input.options.ignoreLeadingWhiteSpace = false.");
                break;
            }
        }
        if (counts.settled.rows > 0) {
            warn.accept("In " + share(counts.settled.rows, counts) + ", " + name
                    + " is not spelt as the model knows it, and goes in as the model's own category: "
                    + counts.settled.examples.stream()
                            .map(text -> Names.excerpt(text) + " as "
                                    + Names.excerpt(String.valueOf(vocabulary.settle(text))))
                            .collect(Collectors.joining(", "))
                    + ".");
        }
        long nulls = input.nullIsKnown() ? 0 : counts.unknownNulls;
        if (counts.unknown.rows + nulls == 0) {
            return;
        }
        String values =
                quoted(counts.unknown.examples) + (counts.unknown.examples.size() == EXAMPLES ? " or the like" : "");
        String unknown = counts.unknown.rows == 0 ? "missing" : nulls == 0 ? values : values + ", or missing";
        String found = "In " + share(counts.unknown.rows + nulls, counts) + ", " + name
                + " is none of the model's categories: it is " + unknown + ", and the model knows "
                + quoted(vocabulary.known()) + ".";
        String hint = nulls > 0 ? " If one of those stands for a missing value, name it in model.missingText." : "";
        if (vocabulary.strict()) {
            throw new InvalidJobException("Cannot score with a model that refuses unknown categories. " + found + hint
                    + " Leave those rows out with input.where, or fit the model's encoder to accept them.");
        }
        warn.accept(found + " It scores those rows as of an unknown category." + hint);
    }

    private static String share(long rows, Counts counts) {
        return Numbers.percent((double) rows / counts.rows) + " of the rows (" + Numbers.count(rows) + ")";
    }

    private static String quoted(Collection<String> texts) {
        return Names.list(Lists.map(texts, Names::excerpt));
    }
}
