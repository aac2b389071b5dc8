package io.qstress.internal.boosters;

import io.qstress.internal.text.Numbers;
import io.qstress.internal.trees.TreeColumn;
import io.qstress.internal.trees.TreeInput;
import io.qstress.internal.trees.Trees;
import io.qstress.internal.trees.UnreadableTreesException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** LightGBM's or XGBoost's own file. Whatever is wrong with one is an {@link UnreadableTreesException}. */
public sealed interface BoosterFile permits LightGbmFile, XgboostFile {
    int MOST_MEGABYTES = 200;

    static BoosterFile read(byte[] bytes) {
        String head = new String(bytes, 0, Math.min(bytes.length, 64), StandardCharsets.ISO_8859_1);
        if (head.startsWith("tree\n") || head.startsWith("tree\r")) {
            return new LightGbmFile(bytes);
        } else if (head.stripLeading().startsWith("{")) {
            return new XgboostFile(XgboostDocument.parse(bytes));
        }
        throw new UnreadableTreesException(
                bytes.length == 0 ? "it is empty" : "it is neither LightGBM's text nor XGBoost's JSON or UBJSON");
    }

    /** A category that is a number, as a table would spell it. A double may have changed the digits of a large one. */
    static String category(double number) {
        if (Math.abs(number) >= 0x1p53) {
            throw new UnreadableTreesException("it has categories that are numbers of 16 digits or more");
        }
        return Numbers.exact(number);
    }

    /** How many inputs it takes. */
    int count();

    /** Its inputs' names. There are none where it was fitted on an array. */
    List<String> names();

    /** How many classes its objective has; 0 for a regression. */
    int classes();

    /** Whether its score is the link of one sum of trees, to which an offset can be added. */
    boolean takesOffset();

    /** The places of the inputs that it splits as categories. */
    Set<Integer> categorical();

    /** What its first tree suggests that it was fitted with, though it does not record that: "an init_score". */
    Optional<String> offsetSign();

    /**
     * Its trees, which give what the booster's own {@code predict} does.
     *
     * @param columns what the booster gets for each of its inputs
     * @param rounds how many rounds count, or 0 for all
     */
    Trees trees(List<TreeInput> inputs, List<TreeColumn> columns, int rounds);
}
