package io.qstress.internal.cli;

import io.qstress.internal.marginal.Summary;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.OpenedTable;
import io.qstress.internal.text.Json;
import io.qstress.internal.text.Numbers;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.types.StructType;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@CommandLine.Command(name = "describe", description = "Shows each column's type, missing count and exact quantiles.")
final class DescribeCommand extends SparkCommand {
    static final String DATA = "A file, folder or glob, as a path or a Hadoop URI; or table:NAME.";

    private static final double[] PRINTED = {0, 0.05, 0.25, 0.5, 0.75, 0.95, 1};

    @Parameters(paramLabel = "DATA", description = DATA)
    private String data = "";

    @Option(names = "--json", description = "Prints JSON, with more quantiles and every digit.")
    private boolean json;

    @Override
    int run() {
        OpenedTable opened = open(data(data, List.of()));
        List<Profile> profiles = profile(opened.with(StructFields.laidOut(opened.table())));
        long rows = profiles.isEmpty() ? 0 : profiles.get(0).rows();
        if (json) {
            out().println(Json.pretty(Profile.json(profiles, List.of())));
            return Main.DONE;
        }
        List<List<String>> table = new ArrayList<>(
                List.of(List.of("column", "type", "missing", "min", "5%", "25%", "median", "75%", "95%", "max")));
        for (Profile profile : profiles) {
            Field field = profile.field();
            Summary summary = profile.summary();
            List<String> row = new ArrayList<>(List.of(
                    field.name(),
                    field.type() instanceof StructType ? "struct" : field.type().simpleString(),
                    Numbers.count(summary.missing())));
            for (double level : PRINTED) {
                row.add(profile.hasNumbers() ? Numbers.rounded(summary.steps().quantile(level), 12) : "");
            }
            table.add(row);
        }
        TextTable.print(out(), 2, table);
        out().println(Numbers.count(rows) + (rows == 1 ? " row" : " rows"));
        return Main.DONE;
    }
}
