package io.qstress.internal.model.sql;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Model;
import io.qstress.internal.model.Binding;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Sql;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Settles what is added to a model's margin: what the job says, or what the model shows that it was fitted with. */
public final class Offsets {
    /** The frame's name for the offset, which the worker takes out before the model sees it. */
    public static final String COLUMN = Sql.HIDDEN + "offset";

    private Offsets() {}

    /** The refusal of an offset for a model that has no margin to add it to. */
    public static InvalidJobException notFor(String model) {
        return new InvalidJobException("Cannot use model.offset with " + model
                + ": only XGBoost, LightGBM, CatBoost and the generalized models of statsmodels take one, under"
                + " model.python or model.trees, with one margin for a row, and in no ensemble. Apply it in the model itself, or in"
                + " model.transform: under a log link, an offset of ln(years) is \"qstress_score * years\".");
    }

    /**
     * The column or expression of a model's offset, if it gets one.
     *
     * @param sign what a booster's first tree suggests that it was fitted with
     */
    public static Optional<String> of(Node described, Optional<String> sign, String shown, Binding binding) {
        Model model = binding.model();
        boolean takesOne = described.get("takesOffset").flag();
        if (model.offset().isPresent()) {
            if (!takesOne) {
                throw notFor(shown);
            }
            return model.offset();
        }
        String remedy =
                " Give it in model.offset, as in \"ln(years)\" for an exposure, or give \"0\" to score without one.";
        if (sign.isPresent()) {
            binding.warn("The model's first tree suggests that it was fitted with "
                    + sign.get()
                    + ", which a booster does not record. Without that its scores are wrong." + remedy);
        }
        if (!described.get("fittedWith").present()) {
            return Optional.empty();
        }
        String fitted =
                "The model was fitted with " + described.get("fittedWith").text();
        Optional<String> found = expression(described.get("offsetTerms").items(), binding);
        // A transform may apply the offset already, and stored scores may have been made without it.
        if (found.isPresent()
                && takesOne
                && model.transform().isEmpty()
                && model.reconcile().isEmpty()) {
            binding.warn(fitted + ", so it is scored with model.offset = " + Json.compact(found.get())
                    + ". To score without one, give \"0\" there.");
            return found;
        }
        if (!transformApplies(found, binding)) {
            binding.warn(fitted + ", and is scored without." + (takesOne ? remedy : ""));
        }
        return Optional.empty();
    }

    /** Whether the job's transform reads the offset's columns or, where those are not known, any column. */
    private static boolean transformApplies(Optional<String> offset, Binding binding) {
        List<Field> reads = binding.model()
                .transform()
                .map(expression -> TransformedAdapter.columnsOf(expression, binding.table()))
                .orElse(List.of());
        return !reads.isEmpty()
                && reads.containsAll(offset.map(binding.table()::reads).orElse(List.of()));
    }

    /** The sum of some columns or their logarithms, if the table has them all. */
    private static Optional<String> expression(List<Node> terms, Binding binding) {
        List<String> parts = new ArrayList<>();
        for (Node term : terms) {
            Optional<Field> field =
                    binding.table().match(term.get("column").text()).filter(Field::numeric);
            if (field.isEmpty()) {
                return Optional.empty();
            }
            String column = Sql.quote(field.get().name());
            parts.add(term.get("log").flag() ? "ln(" + column + ")" : column);
        }
        return parts.isEmpty() ? Optional.empty() : Optional.of(String.join(" + ", parts));
    }
}
