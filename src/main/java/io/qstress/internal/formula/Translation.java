package io.qstress.internal.formula;

import static org.apache.spark.sql.types.DataTypes.BooleanType;
import static org.apache.spark.sql.types.DataTypes.StringType;

import io.qstress.internal.block.Vector.Kind;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Lists;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/** Turns an analysed expression into steps, and leaves its largest still parts to Spark. It throws at what it does not know. */
final class Translation {
    /** Spark's classes that have no {@link Op}, and fail for no row. */
    private static final List<String> HARMLESS = Lists.words("""
            ATTRIBUTEREFERENCE EULERNUMBER PI UPPER LOWER LENGTH STRINGTRIM SUBSTRING CONCAT CONTAINS STARTSWITH
            ENDSWITH YEAR QUARTER MONTH DAYOFMONTH DAYOFWEEK DATEDIFF GETSTRUCTFIELD""");

    final Map<Step, Integer> steps = new LinkedHashMap<>();
    final Map<String, Integer> inputs = new LinkedHashMap<>();
    final Map<String, Integer> operands = new LinkedHashMap<>();

    private final Set<String> varying;
    private final Map<Analysed, Integer> places = new HashMap<>();
    private final Map<Analysed, String> texts = new LinkedHashMap<>();
    final Map<Analysed, @Nullable Object> constants = new HashMap<>();
    final Set<Analysed> moving = new HashSet<>();
    private final ShortDecimals decimals = new ShortDecimals(this, new HashMap<>());
    private final Set<Analysed> fallible = new HashSet<>();

    /** The nodes whose SQL, when Spark reads it again, is not the same expression. */
    private final Set<Analysed> misread = new HashSet<>();

    Translation(Dataset<Row> typed, Analysed root, Set<String> varying) {
        this.varying = varying;
        survey(root);
        constants.remove(root);
        int known;
        do {
            known = misread.size();
            List.of(steps, inputs, operands, places, texts).forEach(Map::clear);
            place(root, true);
            proofread(typed, Lists.filter(texts.keySet(), node -> node.column == null));
        } while (misread.size() > known);
    }

    /** Finds which nodes move, which are constants, and which might fail for some row. */
    private void survey(Analysed node) {
        boolean moves = node.column != null && varying.contains(node.column);
        boolean fails = false;
        boolean constant = node.column == null && (Op.NAMED.containsKey(node.name) || HARMLESS.contains(node.name));
        for (Analysed child : node.children) {
            survey(child);
            moves |= moving.contains(child);
            fails |= fallible.contains(child);
            constant &= constants.containsKey(child);
        }
        if (moves) {
            moving.add(node);
        } else if (node.wraps && constants.containsKey(node.children.get(0))) {
            constants.put(node, constants.get(node.children.get(0)));
        } else if (!(constant && fold(node)) && (fails || canFail(node))) {
            fallible.add(node);
        }
    }

    private boolean fold(Analysed node) {
        try {
            Object value = node.value();
            constants.put(
                    node,
                    value instanceof BigDecimal decimal ? decimal.setScale(((DecimalType) node.type).scale()) : value);
            return true;
        } catch (RuntimeException e) {
            return false;
        }
    }

    private boolean canFail(Analysed node) {
        Op op = Op.NAMED.get(node.name);
        if (op == null || node.wraps) {
            return !node.wraps && !HARMLESS.contains(node.name);
        }
        boolean ansi = node.mode().equals("ANSI");
        if (!op.calculates() || !knows(op, node)) {
            return op.calculates() && (op != Op.CAST || ansi);
        } else if (op.divides()
                && !(constants.get(node.children.get(1)) instanceof Number by && by.doubleValue() != 0)) {
            return ansi;
        } else if (node.type instanceof DecimalType decimal) {
            return ansi
                    && (op == Op.CAST
                            ? !decimal.isWiderThan(node.children.get(0).type)
                            : decimal.precision() == DecimalType.MAX_PRECISION());
        }
        return ansi
                && Sql.isWhole(node.type)
                && !(op == Op.CAST
                        && Sql.isWhole(node.children.get(0).type)
                        && node.children.get(0).type.defaultSize() <= node.type.defaultSize());
    }

    private boolean knows(Op op, Analysed node) {
        if (!holds(node.type, op.takesText())
                || !node.children.stream().allMatch(child -> holds(child.type, op.takesText()))) {
            return false;
        } else if (op == Op.CAST && node.type.equals(DataTypes.DoubleType) && mayPassOverFloat(node.children.get(0))) {
            return false;
        } else if (op == Op.ROUND) {
            return constants.get(node.children.get(1)) instanceof Integer digits
                    && Math.abs(digits + 0L) < 100
                    && (digits >= 0 || Kind.of(node.type) == Kind.DOUBLE);
        } else if (op == Op.CAST
                && node.children.get(0).type instanceof DecimalType from
                && from.precision() > 15
                && from.scale() > 0) {
            // In ANSI mode Spark narrows a long decimal through a double or not, by how it happens to store the value.
            return node.mode().equals("LEGACY")
                    || (node.mode().equals("ANSI")
                            && !(Sql.isWhole(node.type) && node.type.defaultSize() < Long.BYTES));
        }
        return op == Op.DIVIDE || !node.mode().equals("TRY");
    }

    /** Whether Spark's optimizer may push a cast to double into a float's branches, and then not round a whole number there. */
    private boolean mayPassOverFloat(Analysed node) {
        if (!node.type.equals(DataTypes.FloatType) || constants.containsKey(node)) {
            return false;
        }
        boolean passesOn = node.wraps || node.name.equals("IF") || node.name.equals("CASEWHEN");
        return passesOn
                ? node.children.stream().anyMatch(this::mayPassOverFloat)
                : node.name.equals("CAST")
                        && Sql.isWhole(node.children.get(0).type)
                        && node.children.get(0).type.defaultSize() >= Float.BYTES;
    }

    private static boolean holds(DataType type, boolean text) {
        return type instanceof DecimalType decimal
                ? decimal.scale() >= 0
                : Kind.of(type) != Kind.OBJECT || (text && StringType.equals(type));
    }

    /** @param always whether Spark evaluates the node for every row, as it will an operand */
    int place(Analysed node, boolean always) {
        Integer place = places.get(node);
        if (place == null) {
            place = translate(node, always);
            places.put(node, place);
        }
        return place;
    }

    private int translate(Analysed node, boolean always) {
        if (constants.containsKey(node)) {
            return add(new Step(Op.LITERAL, node.type, false, List.of(), constants.get(node)));
        } else if (!moving.contains(node)
                && !node.borrows
                && !misread.contains(node)
                && (always || !fallible.contains(node))) {
            String text = node.column != null ? Sql.quote(node.column) : node.sql();
            texts.put(node, text);
            return add(new Step(Op.OPERAND, node.type, false, List.of(), index(operands, text)));
        } else if (node.column != null && holds(node.type, true)) {
            return add(new Step(Op.INPUT, node.type, false, List.of(), index(inputs, node.column)));
        } else if (node.wraps) {
            return place(node.children.get(0), always);
        }
        Op op = Op.NAMED.get(node.name);
        if (op == null || op == Op.LITERAL || !knows(op, node)) {
            throw new UnsupportedOperationException(node.name);
        } else if (op == Op.CAST && node.type.equals(DataTypes.DoubleType) && decimals.suits(node.children.get(0))) {
            return decimals.asDouble(node.children.get(0), always);
        }
        return combine(op, node.type, node.mode().equals("ANSI"), arguments(op, node, always, this::place));
    }

    /** The steps of a node's arguments, in Spark's order. Each is made from its node, and from whether every row reaches that. */
    List<Integer> arguments(Op op, Analysed node, boolean always, BiFunction<Analysed, Boolean, Integer> step) {
        List<Integer> arguments = new ArrayList<>();
        boolean reached = always;
        for (Analysed child : op.divides() ? List.of(node.children.get(1), node.children.get(0)) : node.children) {
            arguments.add(step.apply(child, reached));
            reached &= op.passesNull() && !op.divides() && constants.get(child) != null;
        }
        return arguments;
    }

    /** Makes a chain of steps for an operation that takes any number of arguments. */
    int combine(Op op, DataType type, boolean ansi, List<Integer> arguments) {
        int count = arguments.size();
        int chain = arguments.get(0);
        switch (op) {
            case CASE_WHEN -> {
                chain = count % 2 == 1
                        ? arguments.get(count - 1)
                        : add(new Step(Op.LITERAL, type, false, List.of(), null));
                for (int i = count / 2 * 2 - 2; i >= 0; i -= 2) {
                    chain = add(Op.IF, type, arguments.get(i), arguments.get(i + 1), chain);
                }
            }
            case IN -> {
                chain = add(Op.EQUAL_TO, BooleanType, chain, arguments.get(1));
                for (int item : arguments.subList(2, count)) {
                    chain = add(Op.OR, BooleanType, chain, add(Op.EQUAL_TO, BooleanType, arguments.get(0), item));
                }
            }
            case COALESCE, LEAST, GREATEST -> {
                for (int next : arguments.subList(1, count)) {
                    chain = add(op, type, chain, next);
                }
            }
            default -> chain = add(new Step(op, type, ansi, List.copyOf(arguments), null));
        }
        return chain;
    }

    int add(Op op, DataType type, Integer... arguments) {
        return add(new Step(op, type, false, List.of(arguments), null));
    }

    int add(Step step) {
        return index(steps, step);
    }

    private static <T> int index(Map<T, Integer> list, T item) {
        return list.computeIfAbsent(item, unused -> list.size());
    }

    /** Has Spark read the operands' SQL in one analysis, or in halves to find the texts that it refuses. */
    private void proofread(Dataset<Row> typed, List<Analysed> nodes) {
        try {
            List<Column> written =
                    nodes.stream().map(texts::get).map(functions::expr).toList();
            List<Analysed> read = nodes.isEmpty() ? nodes : Analysed.of(typed, written);
            for (int i = 0; i < nodes.size(); i++) {
                if (!nodes.get(i).sameAs(read.get(i))) {
                    misread.add(nodes.get(i));
                }
            }
        } catch (Exception e) {
            if (nodes.size() == 1) {
                misread.addAll(nodes);
            } else {
                proofread(typed, nodes.subList(0, nodes.size() / 2));
                proofread(typed, nodes.subList(nodes.size() / 2, nodes.size()));
            }
        }
    }
}
