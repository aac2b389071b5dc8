package io.qstress.internal.model.python;

import io.qstress.internal.boosters.BoosterFile;
import io.qstress.internal.model.Binding;
import io.qstress.internal.model.Feature;
import io.qstress.internal.model.InputForm;
import io.qstress.internal.model.ScoreKind;
import io.qstress.internal.model.TreeSource;
import io.qstress.internal.model.sql.Offsets;
import io.qstress.internal.model.trees.BoosterSigns;
import io.qstress.internal.python.Launch;
import io.qstress.internal.python.Packet;
import io.qstress.internal.python.Workers;
import io.qstress.internal.spark.Stages;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.trees.ForestBuilder;
import io.qstress.internal.trees.Link;
import io.qstress.internal.trees.TreeOutput;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Fetches a Python model's trees from a worker, in pieces that each fit a task's result. */
final class PythonTrees {
    private final Launch launch;
    private final Node described;
    private final Binding binding;
    private @Nullable BoosterFile booster;
    private String unreadable = "it has no booster";

    private PythonTrees(Launch launch, Node described, Binding binding) {
        this.launch = launch;
        this.described = described;
        this.binding = binding;
    }

    /** It fetches the file of any booster, which has signs to give whether or not its trees are walked. */
    static PythonTrees of(Launch launch, Node described, Binding binding) {
        PythonTrees trees = new PythonTrees(launch, described, binding);
        try {
            if (described.get("booster").present()) {
                trees.booster = BoosterFile.read(trees.fetch(Json.object("do", "booster"), BoosterFile.MOST_MEGABYTES)
                        .body());
            }
        } catch (UnreadableTreesException e) {
            trees.drop(e);
        }
        return trees;
    }

    Optional<String> offsetSign() {
        List<String> found = new ArrayList<>();
        look(own -> own.offsetSign().ifPresent(found::add));
        return found.stream().findFirst();
    }

    /** Looks for a sign in any booster. */
    private void look(Consumer<BoosterFile> search) {
        try {
            Optional.ofNullable(booster).ifPresent(search);
        } catch (UnreadableTreesException e) {
            drop(e);
        }
    }

    /** A booster with a part that is not known here gives no signs, and is left to its library. */
    private void drop(UnreadableTreesException why) {
        booster = null;
        unreadable = String.valueOf(why.getMessage());
    }

    void warnOfRounds() {
        if (booster != null && described.get("booster").get("allRounds").flag()) {
            look(own -> BoosterSigns.ofRounds(own, binding));
        }
    }

    void warnOfMissingCodes(List<Feature> features) {
        Node known = described.get("booster");
        if (booster != null && known.get("mayHideCodes").flag()) {
            boolean named = !described.get("names").items().isEmpty();
            look(own -> BoosterSigns.ofMissingCodes(
                    own, named, known.get("keepsCode").flag(), features, binding));
        }
    }

    /** The trees behind an engine. Once they have taken its place, its workers end and the model's files leave memory. */
    TreeSource behind(PythonEngine engine) {
        return new TreeSource() {
            @Override
            public Optional<Found> read() {
                return described.get("hasTrees").flag() ? Optional.of(found(engine)) : Optional.empty();
            }

            @Override
            public void retire() {
                Workers.end(Stages.context(binding.table().rows()), launch.id());
                launch.files().destroy();
            }
        };
    }

    private TreeSource.Found found(PythonEngine engine) {
        List<PythonColumn> own =
                Lists.filter(engine.columns(), column -> !column.name().equals(Offsets.COLUMN));
        Packet answer = fetch(
                Json.object("do", "trees", "columns", Lists.map(own, PythonColumn::withCodes)), Integer.MAX_VALUE);
        Node header = answer.fields();
        if (header.get("unknown").present()) {
            throw new UnreadableTreesException(header.get("unknown").text());
        }
        List<InputForm> forms = Lists.map(own, PythonColumn::form);
        Trees trees = new ExportedTrees(header, answer.body())
                .read(
                        forms,
                        () -> Optional.ofNullable(booster).orElseThrow(() -> new UnreadableTreesException(unreadable)));
        TreeOutput margins = trees.output().with(Link.MARGIN).times(1);
        return new TreeSource.Found(
                engine.meaning().kind() == ScoreKind.MARGIN ? trees.with(margins) : trees,
                forms,
                engine.column(),
                launch.shown());
    }

    private Packet fetch(Map<String, @Nullable Object> question, int mostMegabytes) {
        question.put("from", 0);
        Packet first = PythonBinding.ask(launch, question, binding);
        long size = first.fields().get("bytes").whole();
        if (size >> 20 >= mostMegabytes) {
            throw ForestBuilder.tooLarge();
        }
        // The model's files are held twice, once as a broadcast, and the trees three times while they are packed.
        long files = launch.files().value().files().values().stream()
                .mapToLong(bytes -> bytes.length)
                .sum();
        if (2 * files + 3 * size > Runtime.getRuntime().maxMemory() / 5 * 4) {
            throw new UnreadableTreesException(
                    "the driver has too little memory to read its trees, which --driver-memory can raise");
        }
        byte[] body = Arrays.copyOf(first.body(), (int) size);
        for (int from = first.body().length; from < size; ) {
            question.put("from", from);
            byte[] piece = PythonBinding.ask(launch, question, binding).body();
            System.arraycopy(piece, 0, body, from, piece.length);
            from += piece.length;
        }
        return new Packet(first.header(), body);
    }
}
