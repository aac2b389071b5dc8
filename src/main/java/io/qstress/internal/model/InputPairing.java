package io.qstress.internal.model;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Names;
import io.qstress.internal.text.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Pairs the inputs of a Python model or of a booster's file with the table's columns, or with the job's features. */
public final class InputPairing {
    /**
     * @param name the frame's name for the input
     * @param source the column or expression that feeds it
     */
    public record Input(String name, String source) {}

    private final Node described;
    private final String shown;
    private final Binding binding;
    private final List<String> own;
    private final List<String> required;

    private InputPairing(Node described, String shown, Binding binding) {
        this.described = described;
        this.shown = shown;
        this.binding = binding;
        own = described.get("names").texts();
        Set<String> optional = Set.copyOf(described.get("optional").texts());
        required = Lists.filter(own, name -> !optional.contains(name));
    }

    /** The inputs in the model's order, less the optional ones that nothing feeds. */
    public static List<Input> of(Node described, String shown, Binding binding) {
        return new InputPairing(described, shown, binding).pair();
    }

    private List<Input> pair() {
        List<String> listed = binding.model().features();
        if (own.isEmpty()) {
            return byPlace(listed);
        } else if (listed.isEmpty()) {
            boolean strangers = described.get("matching").is("places")
                    && required.stream().allMatch(name -> field(name).isEmpty())
                    && fits(usualInputs().size());
            Stream<String> fed = own.stream().filter(name -> required.contains(name) || isAtHand(name));
            return strangers ? byPlace(listed) : fed.map(this::byName).toList();
        }
        List<String> named = Lists.filter(own, name -> Names.match(name, listed).isPresent());
        boolean noOthers = named.size() == listed.size();
        return named.containsAll(required)
                        && (noOthers || described.get("matching").is("any"))
                ? Lists.map(named, this::byName)
                : byPlace(listed);
    }

    /** A column that the model drops need not be fit to be read. */
    private boolean isAtHand(String name) {
        return field(name)
                .filter(field -> field.stray() == null
                        || field.stray().look() != Field.Look.NUMBERS
                        || !described.get("unused").texts().contains(name))
                .isPresent();
    }

    private Input byName(String name) {
        Field field = field(name)
                .orElseThrow(() -> new InvalidJobException("Cannot find the column \"" + name + "\", which " + shown
                        + " takes. " + Names.suggest(name, binding.table().names())
                        + " model.features can give a column or an expression for each input."));
        return new Input(name, field.name());
    }

    /** LightGBM puts an underscore for each space in a name. */
    private Optional<Field> field(String name) {
        return binding.table()
                .match(name)
                .or(() -> Lists.first(
                        binding.table().fields(),
                        other -> other.name().replace(' ', '_').equals(name)));
    }

    private boolean fits(int given) {
        int count = described.get("count").integer();
        return count == 0
                || given == count
                || given == (own.isEmpty() ? count - described.get("spare").integer() : required.size());
    }

    /** The columns of the offset are no inputs, unless the model takes too few without them. */
    private List<String> usualInputs() {
        List<String> others = new ArrayList<>(binding.inputs());
        Table table = binding.table();
        binding.model().offset().ifPresent(offset -> {
            List<Field> reads = table.match(offset).map(List::of).orElseGet(() -> table.reads(offset));
            reads.forEach(field -> others.remove(field.name()));
        });
        return fits(others.size()) ? others : binding.inputs();
    }

    private List<Input> byPlace(List<String> listed) {
        List<String> given = listed.isEmpty() ? usualInputs() : listed;
        List<String> names = given.size() == required.size() ? required : own;
        for (int f = 0; f < listed.size(); f++) {
            int place = Names.match(listed.get(f), names).map(names::indexOf).orElse(f);
            if (place != f) {
                throw new InvalidJobException("Cannot feed " + shown + ": it takes " + names.get(place) + " as input "
                        + (place + 1) + ", and model.features has it as " + (f + 1) + ". List them in its order: "
                        + Names.list(names) + ".");
            }
        }
        int count = described.get("count").integer() - described.get("spare").integer();
        if (!fits(given.size())) {
            throw new InvalidJobException("Cannot feed " + shown + ": it takes " + count + " inputs"
                    + (own.isEmpty() ? "" : ", " + Names.list(own)) + ", and would get " + given.size() + ": "
                    + Names.list(given) + ". List them in its order in model.features.");
        } else if (count > 1 && listed.isEmpty()) {
            binding.warn((own.isEmpty()
                            ? "The model does not name its inputs"
                            : "The table has none of the model's inputs, " + Names.list(names))
                    + ", so it gets these, in this order: " + Names.list(given)
                    + ". If it was fitted otherwise, list them in model.features.");
        }
        List<Input> inputs = new ArrayList<>();
        for (String source : given) {
            String column = binding.table().match(source).map(Field::name).orElse(source);
            inputs.add(new Input(own.isEmpty() ? column : names.get(inputs.size()), source));
        }
        return inputs;
    }
}
