package io.qstress.internal.stress;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.constraint.Goal;
import io.qstress.internal.marginal.Summary;
import io.qstress.internal.move.Move;
import io.qstress.internal.move.SolvedMove;
import io.qstress.internal.spark.Summaries;
import io.qstress.internal.spark.Table;
import io.qstress.internal.text.Lists;
import io.qstress.internal.tilt.Weights;
import io.qstress.internal.transport.MoveWords;
import io.qstress.internal.variant.Rewrite;
import io.qstress.internal.variant.StressTransport;
import io.qstress.internal.variant.Variant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;

/**
 * The stresses of a job, solved for a table, and the variants that they make. A job with no named stress has one.
 *
 * @param scan the moves that are made one at a time, if any. They and their variants come after those of the stresses
 * @param solved the moves of all stresses and of the scan, one after the other, as a {@link Variant} numbers them
 * @param fitted for each stress, the part that moves rows
 */
public record SolvedStresses(
        List<SolvedStress> stresses,
        @Nullable SolvedStress scan,
        List<SolvedMove> solved,
        List<StressTransport> fitted,
        Rewrite rewrite,
        InputWatch watch) {
    public static final int MOST_COLUMNS = 500;

    /** Each polynomial map holds a table of its knots' images on every executor. */
    private static final int MOST_HEAVY_MAPS = 5000;

    /** Requests about the moved rows that share their scans. */
    private static final int AT_ONCE = 96;

    private static final int MOST_IN_WORDS = 4;

    /** Refuses more maps than the executors should hold. */
    public static void checkSize(List<Move> moves, int thetas) {
        if (thetas > mostThetas(moves)) {
            throw new InvalidJobException("Cannot fit polynomials to "
                    + moves.stream().filter(Move::isHeavy).count() + " columns at " + thetas
                    + " values of theta: the product may be at most " + MOST_HEAVY_MAPS + ". Use fewer of either.");
        }
    }

    /** The most values of θ that one pass may take. */
    public static int mostThetas(List<Move> moves) {
        return MOST_HEAVY_MAPS
                / (int) Math.max(1, moves.stream().filter(Move::isHeavy).count());
    }

    /** Solves some stresses, given a summary for each of their requests. */
    public static SolvedStresses solve(Table table, List<BoundStress> asked, Summaries.Found found, long seed) {
        Deque<Summary> summaries = new ArrayDeque<>(found.columns());
        List<Column> values = Lists.map(Lists.flatMap(asked, BoundStress::requests), Summaries.Request::value);
        long checksum = found.columns().stream().mapToLong(Summary::checksum).sum();
        InputWatch watch = new InputWatch(found.rows(), values, checksum);
        return of(
                table,
                Lists.map(asked, stress -> SolvedStress.solve(stress, summaries)),
                seed,
                Variant::together,
                watch);
    }

    /** The baseline of a table of so many rows, with no move. */
    public static SolvedStresses none(Table table, long rows, long seed) {
        return solve(
                table,
                List.of(new BoundStress(null, List.of(), new double[0])),
                new Summaries.Found(rows, List.of()),
                seed);
    }

    /** These stresses, and beside them the moves of another fit's one stress as a scan. */
    public SolvedStresses withScan(SolvedStresses other) {
        watch.check(other.rows(), watch.checksum());
        InputWatch both = new InputWatch(
                rows(), Lists.concat(watch.values(), other.watch.values()), watch.checksum() + other.watch.checksum());
        SolvedStresses all = of(table(), Lists.concat(stresses, other.stresses), seed(), Variant::oneByOne, both);
        return new SolvedStresses(stresses, other.stresses.get(0), all.solved, fitted, all.rewrite, both);
    }

    /** The stresses alone. Their moves and variants keep their places. */
    public SolvedStresses withoutScan() {
        return scan == null ? this : of(table(), stresses, seed(), Variant::together, watch);
    }

    /** The stresses, and then any scan. */
    public List<SolvedStress> all() {
        return Stream.concat(stresses.stream(), Stream.ofNullable(scan)).toList();
    }

    /** Some variants that a search tries on a table of so many rows. Nothing was solved for them, so they can only be measured. */
    public static SolvedStresses trial(Rewrite variants, long rows) {
        return new SolvedStresses(List.of(), null, List.of(), List.of(), variants, new InputWatch(rows, List.of(), 0));
    }

    /** The same moves, with no variant but the baseline. */
    public SolvedStresses baseline() {
        return new SolvedStresses(stresses, scan, solved, fitted, rewrite.with(List.of(Variant.BASELINE)), watch);
    }

    /** One of the named stresses alone. */
    public SolvedStresses only(String name) {
        SolvedStress stress = stresses.get(StressTransport.placeOf(name, fitted));
        return of(table(), List.of(stress), seed(), Variant::together, watch);
    }

    /**
     * The variants of some of these stresses, solved at other θ. Every move keeps its place, so a pass that was planned for
     * these stresses can score the new variants too.
     */
    public SolvedStresses round(List<SolvedStress> again) {
        Map<@Nullable String, SolvedStress> byName = new HashMap<>();
        again.forEach(stress -> byName.put(stress.name(), stress));
        List<SolvedStress> all = Lists.map(stresses, stress -> byName.getOrDefault(stress.name(), stress));
        Predicate<Variant> wanted = variant -> variant.moves().isEmpty() || byName.containsKey(variant.stress());
        return of(table(), all, seed(), fitted -> Lists.filter(Variant.together(fitted), wanted), watch);
    }

    private static SolvedStresses of(
            Table table,
            List<SolvedStress> stresses,
            long seed,
            Function<List<StressTransport>, List<Variant>> variants,
            InputWatch watch) {
        List<StressTransport> fitted = Lists.map(stresses, stress -> stress.fitted(table, seed));
        Rewrite rewrite = Rewrite.of(table, fitted, variants.apply(fitted));
        return new SolvedStresses(
                stresses, null, Lists.flatMap(stresses, SolvedStress::solved), fitted, rewrite, watch);
    }

    /** What each move does to the rows. This scans the table again where the summary cannot tell. */
    public List<SolvedMove.Account> accounts() {
        List<List<Summaries.Request>> asked =
                Lists.indexed(solved.size(), m -> solved.get(m).requests(rewrite.context(m)));
        List<Summaries.Request> requests = asked.stream().flatMap(List::stream).toList();
        Deque<Summary> answers = new ArrayDeque<>();
        for (int from = 0; from < requests.size(); from += AT_ONCE) {
            List<Summaries.Request> some = requests.subList(from, Math.min(requests.size(), from + AT_ONCE));
            answers.addAll(
                    Summaries.of(table(), "Measuring the moved rows", some).columns());
        }
        List<double[]> totals = CountingPass.run(rewrite, solved);
        List<SolvedMove.Account> accounts = new ArrayList<>();
        for (SolvedStress stress : all()) {
            int end = accounts.size() + stress.solved().size();
            accounts.addAll(stress.accounts(
                    asked.subList(accounts.size(), end), answers, totals.subList(accounts.size(), end)));
        }
        return accounts;
    }

    public Table table() {
        return rewrite.table();
    }

    public long rows() {
        return watch.rows();
    }

    public long seed() {
        return fitted.get(0).seed();
    }

    /** The θ of any stress or scan, rising. */
    public double[] thetas() {
        return all().stream()
                .flatMapToDouble(stress -> Arrays.stream(stress.thetas()))
                .distinct()
                .sorted()
                .toArray();
    }

    public List<Variant> variants() {
        return rewrite.variants();
    }

    /** The places of the moves of one among {@link #all}. */
    public List<Integer> places(int stress) {
        int first = stresses.subList(0, stress).stream()
                .mapToInt(before -> before.solved().size())
                .sum();
        return IntStream.range(first, first + all().get(stress).solved().size())
                .boxed()
                .toList();
    }

    /** The variant of a sweep at one of its θ. The stress needs a name only where there are several. */
    public Variant variant(@Nullable String stress, double theta) {
        StressTransport own = fitted.get(StressTransport.placeOf(stress, fitted));
        double known = own.thetas()[own.positionOf(theta)];
        return variants().stream()
                .skip(1)
                .filter(variant -> variant.scanned() == null
                        && variant.theta() == known
                        && Objects.equals(variant.stress(), own.stress()))
                .findFirst()
                .orElseThrow();
    }

    /** The root of the sum of the moves' squared W2; NaN where none of them has one. */
    public double w2(Variant variant) {

        return variant.moves().stream()
                .mapToDouble(m -> solved.get(m).w2(variant.position(m)))
                .filter(w2 -> !Double.isNaN(w2))
                .reduce(Math::hypot)
                .orElse(variant.moves().isEmpty() ? 0 : Double.NaN);
    }

    /** The rows' new weights in a variant, if it changes them. */
    public Optional<Weights> weights(Variant variant) {
        return variant.moves().stream()
                .flatMap(m -> solved.get(m).weights(variant.position(m)).stream())
                .findFirst();
    }

    /** What a variant does, in the user's terms. It names the first few moves that do anything, and is null where none does. */
    public @Nullable String inWords(Variant variant) {
        List<String> phrases = new ArrayList<>();
        int read = 0;
        for (; read < variant.moves().size() && phrases.size() < MOST_IN_WORDS; read++) {
            Optional.of(solved.get(variant.moves().get(read))
                            .inWords(variant.positions().get(read)))
                    .filter(phrase -> !phrase.isEmpty())
                    .ifPresent(phrases::add);
        }
        return phrases.isEmpty()
                ? null
                : MoveWords.join(phrases, variant.moves().size() - read, "move");
    }

    /** The targets of a variant's moves. */
    public Stream<Goal> goals(Variant variant) {
        return variant.moves().stream().flatMap(m -> solved.get(m).goals(variant.position(m)).stream());
    }
}
