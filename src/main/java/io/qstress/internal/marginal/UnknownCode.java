package io.qstress.internal.marginal;

import io.qstress.internal.text.Json;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Spots a value that probably stands for "unknown", such as 99999999 among incomes or -200 among positive readings. */
public final class UnknownCode {
    private static final Pattern NINES = Pattern.compile("-?9{2,}(\\.9+|[78])?");
    /** A repeated extreme this many times further out than the whole range of the rest is suspect, whatever its digits. */
    private static final double FAR = 20;

    private static final String ADVICE = " If that is a code for \"unknown\"";

    private UnknownCode() {}

    /** A value that looks like a code, and a sentence that shows why. */
    public record Suspect(double value, String sighting) {}

    /** A warning for each end of the column that looks like a code. */
    public static List<String> hints(String column, Summary summary) {
        return Lists.map(
                suspects(column, summary),
                suspect -> suspect.sighting() + ADVICE
                        + ", declare it in the one list input.missing, and it will stay unranked and reach a model as it is: input.missing = ["
                        + entry(column, List.of(suspect)) + "]");
    }

    /** What one of the {@link #hints} saw, as "income holds 99999999 in 13 rows". Empty for any other warning. */
    public static Optional<String> sightingIn(String warning) {
        return warning.contains(ADVICE)
                ? Optional.of(warning.substring(0, warning.lastIndexOf(", far from its next value"))
                        .replaceFirst("(?s)^(The [^:]*: )+", ""))
                : Optional.empty();
    }

    /** What declares them in a job. */
    public static String entry(String column, List<Suspect> suspects) {
        List<String> values = Lists.map(suspects, suspect -> Numbers.exact(suspect.value()));
        return "{ columns = [" + Json.compact(column) + "], values = [" + String.join(", ", values) + "] }";
    }

    public static List<Suspect> suspects(String column, Summary summary) {
        TableMarginal steps = summary.steps();
        List<Suspect> suspects = new ArrayList<>();
        int last = steps.size() - 1;
        for (int end : last < 3 ? new int[0] : new int[] {0, last}) {
            int inward = end == 0 ? 1 : -1;
            double value = steps.value(end);
            double next = steps.value(end + inward);
            double gap = Math.abs(value - next);
            double rest = Math.abs(next - steps.value(last - end - inward));
            long rows = Math.round(steps.mass(value) * summary.count());
            boolean nines = NINES.matcher(Numbers.exact(value)).matches();
            boolean wholeBelowZero = value < 0 && value == Math.rint(value);
            boolean loneNegative = wholeBelowZero && next >= 0 && end == 0 && gap > 2 * (steps.value(2) - next);
            if ((nines && gap > rest / 2) || (loneNegative && (nines || rows > 1)) || (rows > 1 && gap > FAR * rest)) {
                String holds = column + " holds " + Numbers.exact(value) + " in " + Numbers.count(rows);
                String where = (rows == 1 ? " row" : " rows") + ", far from its next value, " + Numbers.brief(next);
                suspects.add(new Suspect(value, holds + where + "."));
            }
        }
        return suspects;
    }
}
