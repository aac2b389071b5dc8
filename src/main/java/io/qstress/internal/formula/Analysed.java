package io.qstress.internal.formula;

import static java.util.Objects.requireNonNull;

import io.qstress.internal.spark.Sql;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * A node of an expression as Spark has analysed it, implicit casts and all. Its classes differ between Spark's builds, so
 * it is read by reflection, and any method here may throw.
 */
final class Analysed {
    private static final ClassValue<Map<String, Method>> METHODS = new ClassValue<>() {
        @Override
        protected Map<String, Method> computeValue(Class<?> type) {
            Map<String, Method> methods = new HashMap<>();
            for (Method method : type.getMethods()) {
                methods.put(method.getName() + method.getParameterCount(), method);
            }
            return methods;
        }
    };

    /** The name of Spark's class, in upper case. */
    final String name;

    final DataType type;
    final List<Analysed> children = new ArrayList<>();

    /** The column that the node is, spelt as in the schema. */
    final @Nullable String column;

    /** Whether the node only stands for its one child, as {@code nvl} stands for a {@code coalesce}. */
    final boolean wraps;

    /** Whether the node reads a value that an enclosing node defines, and so has no SQL of its own. */
    final boolean borrows;

    private final Object node;

    private Analysed(Object node, Map<Object, String> columns, Map<Object, Analysed> shared) {
        this.node = node;
        name = node.getClass()
                .getName()
                .replace("org.apache.spark.sql.catalyst.expressions.", "")
                .toUpperCase(Locale.ROOT);
        column = name.equals("ATTRIBUTEREFERENCE") ? requireNonNull(columns.get(get(node, "exprId"))) : null;
        boolean defines = name.equals("WITH");
        boolean refers = name.equals("COMMONEXPRESSIONREF");
        type = (DataType) get(node, "dataType");
        boolean idle = name.equals("CAST")
                ? type.equals(get(get(node, "child"), "dataType"))
                : name.equals("ALIAS") || name.equals("UNARYPOSITIVE");
        wraps = defines || refers || idle || has("replacement");
        for (Object definition : defines ? list(get(node, "defs")) : List.of()) {
            shared.put(get(definition, "id"), new Analysed(get(definition, "child"), columns, shared));
        }
        if (refers) {
            children.add(requireNonNull(shared.get(get(node, "id"))));
        } else {
            List<Object> own = wraps
                    ? List.of(get(node, has("replacement") ? "replacement" : "child"))
                    : list(get(node, "children"));
            own.forEach(child -> children.add(optimized(new Analysed(child, columns, shared))));
        }
        borrows = refers || (!defines && children.stream().anyMatch(child -> child.borrows));
    }

    /** Spark's optimizer takes a whole number straight to a double, where an expression goes by way of a float. */
    private Analysed optimized(Analysed child) {
        boolean detour = name.equals("CAST")
                && type.equals(DataTypes.DoubleType)
                && child.name.equals("CAST")
                && child.type.equals(DataTypes.FloatType);
        return detour && Sql.isWhole(child.children.get(0).type) ? child.children.get(0) : child;
    }

    /** Throws unless each expression is a deterministic function of one row: no aggregate, window or generator. */
    static List<Analysed> of(Dataset<Row> typed, List<Column> expressions) {
        Map<Object, String> columns = new HashMap<>();
        for (Object column : list(get(plan(typed), "output"))) {
            columns.put(get(column, "exprId"), (String) get(column, "name"));
        }
        Object plan = plan(
                typed.select(expressions.stream().map(each -> each.as("value")).toArray(Column[]::new)));
        List<Analysed> nodes = new ArrayList<>();
        for (Object alias : list(get(plan, "projectList"))) {
            if (!(Boolean) get(alias, "deterministic")) {
                throw new UnsupportedOperationException();
            }
            nodes.add(new Analysed(get(alias, "child"), columns, new HashMap<>()));
        }
        return nodes;
    }

    /** ANSI, TRY or LEGACY. */
    String mode() {
        return has("evalMode")
                ? get(node, "evalMode").toString()
                : has("failOnError") && (Boolean) get(node, "failOnError") ? "ANSI" : "LEGACY";
    }

    /** The value of a node that reads no column, as a Spark row would have it. */
    @Nullable
    Object value() {
        Object value = call(node, "eval", new Object[] {null});
        return value instanceof Decimal decimal
                ? decimal.toJavaBigDecimal()
                : value instanceof UTF8String ? value.toString() : value;
    }

    /** Spark brackets every partial sum, and its parser cannot read thousands of nested brackets. So a sum is written flat. */
    String sql() {
        List<String> terms = new ArrayList<>();
        Analysed sum = this;
        for (; sum.name.equals("ADD") || sum.name.equals("SUBTRACT"); sum = sum.children.get(0)) {
            terms.add(0, (sum.name.equals("ADD") ? " + " : " - ") + get(sum.children.get(1).node, "sql"));
        }
        return get(sum.node, "sql") + String.join("", terms);
    }

    boolean sameAs(Analysed other) {
        return Boolean.TRUE.equals(call(node, "semanticEquals", other.node));
    }

    private boolean has(String getter) {
        return METHODS.get(node.getClass()).containsKey(getter + 0);
    }

    private static Object plan(Dataset<Row> rows) {
        return get(get(rows, "queryExecution"), "analyzed");
    }

    private static List<Object> list(Object sequence) {
        List<Object> items = new ArrayList<>();
        for (Object iterator = get(sequence, "iterator"); (Boolean) get(iterator, "hasNext"); ) {
            items.add(get(iterator, "next"));
        }
        return items;
    }

    private static Object get(Object target, String getter) {
        return requireNonNull(call(target, getter));
    }

    private static @Nullable Object call(Object target, String method, @Nullable Object... arguments) {
        try {
            return requireNonNull(METHODS.get(target.getClass()).get(method + arguments.length), method)
                    .invoke(target, arguments);
        } catch (ReflectiveOperationException e) {
            throw new UnsupportedOperationException(e);
        }
    }
}
