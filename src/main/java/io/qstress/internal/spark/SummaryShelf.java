package io.qstress.internal.spark;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.text.Lists;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;

/** The summaries that one run has made of one table, so that its searches, its scan and its stresses need not scan the same column again. */
public final class SummaryShelf {
    private final Map<Column, Summary> made = new HashMap<>();
    private long rows;

    /** The summaries of some requests. Only those that no earlier summary answers are passed to {@code scan}. */
    Summaries.Found of(List<Summaries.Request> requests, Function<List<Summaries.Request>, Summaries.Found> scan) {
        List<Optional<Summary>> known = Lists.map(
                requests,
                request -> Optional.ofNullable(made.get(request.value()))
                        .filter(summary -> summary.meets(request.needs())));
        List<Summaries.Request> open = Arrays.stream(
                        Lists.indexes(requests.size(), r -> known.get(r).isEmpty()))
                .mapToObj(requests::get)
                .toList();
        List<Summary> fresh = new ArrayList<>();
        if (!open.isEmpty()) {
            Summaries.Found found = scan.apply(open);
            if (!made.isEmpty() && found.rows() != rows) {
                throw Summary.changed("the row count");
            }
            rows = found.rows();
            fresh.addAll(found.columns());
            IntStream.range(0, open.size())
                    .forEach(r -> made.putIfAbsent(open.get(r).value(), fresh.get(r)));
        }
        Iterator<Summary> next = fresh.iterator();
        return new Summaries.Found(rows, Lists.map(known, summary -> summary.orElseGet(next::next)));
    }
}
