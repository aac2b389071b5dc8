package io.qstress.internal.page;

import java.util.regex.Pattern;

/** The words that a reader may not know. A {@link Page} explains each below the part in which it first appears. */
enum Term {
    GATE("\\bgates?\\b", "A gate is a condition that the model must meet."),
    WEIGHTS(
            "(?i)new weights",
            "Under new weights each row keeps its values and its score, and only counts for more or for less."),
    THETA(
            "θ",
            "θ (theta) is how much of a stress is applied: all of it at 1, and half of it at 0.5. Below 0 it goes toward the stress's other end."),
    PSI(
            "(?i)\\bpsi\\b|stability index",
            "The population stability index (PSI) tells how far a distribution has shifted. It is 0 for no shift. By a common rule of thumb, below 0.1 is little and above 0.25 is much."),
    EFFECTIVE_ROWS(
            "(?i)effective ?rows",
            "Effective rows are the number of equally weighted rows that would give figures as precise as these weighted rows do. The fewer they are, the less sure the figures."),
    ENTROPY(
            "(?i)relative entropy",
            "Relative entropy tells how far the new weights of the rows lie from the old. It is 0 where no weight changes."),
    W2(
            "(?i)\\bw2\\b",
            "W2 is the size of a change in a column's values, in the column's own unit: the root mean square of how far its quantiles go."),
    AUC(
            "(?i)\\bauc\\b|area under the ROC",
            "The area under the ROC curve (AUC) is the chance that a positive row scores above a negative one. Guessing gives 0.5, and a perfect ranking 1.");

    final Pattern mention;
    final String meaning;

    Term(String mention, String meaning) {
        this.mention = Pattern.compile(mention);
        this.meaning = meaning;
    }
}
