package io.qstress.internal.boosters;

import static io.qstress.internal.trees.UnreadableTreesException.damaged;
import static io.qstress.internal.trees.UnreadableTreesException.require;

import io.qstress.internal.text.Names;
import io.qstress.internal.text.Numbers;
import java.util.Arrays;
import java.util.Map;
import java.util.StringTokenizer;

/** The header or one tree of LightGBM's text file: lines of the form key=value. */
record LightGbmSection(String name, Map<String, String> values) {
    String text(String key) {
        String value = values.get(key);
        if (value == null) {
            throw damaged(name + " has no " + key);
        }
        return value;
    }

    double[] numbers(String key, int count) {
        StringTokenizer words = new StringTokenizer(count == 0 ? values.getOrDefault(key, "") : text(key));
        require(words.countTokens() == count, name + " does not have " + count + " of " + key);
        return Numbers.array(count, unused -> number(words.nextToken()));
    }

    int[] wholes(String key, int count) {
        double[] numbers = numbers(key, count);
        require(
                Arrays.stream(numbers).allMatch(x -> x == (int) x),
                name + " has a " + key + " that is no whole number");
        return Arrays.stream(numbers).mapToInt(x -> (int) x).toArray();
    }

    int whole(String key) {
        return wholes(key, 1)[0];
    }

    static double number(String word) {
        try {
            return Double.parseDouble(word.endsWith("inf") ? word.replace("inf", "Infinity") : word);
        } catch (NumberFormatException e) {
            throw damaged(Names.excerpt(word) + " stands in place of a number");
        }
    }
}
