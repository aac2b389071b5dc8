package io.qstress.internal.csv;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.qstress.api.InvalidJobException;
import io.qstress.internal.input.TableSource;
import io.qstress.internal.spark.Field;
import io.qstress.internal.spark.Table;
import io.qstress.testing.Sparks;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as people save them. */
class CsvTest {
    @TempDir
    Path folder;

    private static Table open(Path path, String... options) {
        Map<String, String> given = IntStream.range(0, options.length / 2)
                .boxed()
                .collect(Collectors.toMap(i -> options[2 * i], i -> options[2 * i + 1]));
        return new TableSource(path.toString(), null, null, given, Map.of(), List.of())
                .open(Sparks.spark())
                .table();
    }

    private Path file(String text) throws IOException {
        return Files.writeString(folder.resolve("my [data].csv"), text);
    }

    private static List<Object> column(Table table, String name) {
        return table.rows().select(table.field(name).value()).collectAsList().stream()
                .map(row -> row.get(0))
                .toList();
    }

    @Property(tries = 80, seed = "10")
    void aTableInARandomDialectReadsBack(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        Function<List<String>, String> any = choices -> choices.get(random.nextInt(choices.size()));
        String separator = any.apply(List.of(",", ";", "\t", "|"));
        String end = any.apply(List.of("\n", "\r\n", "\r"));
        String encoding = any.apply(List.of("UTF-8", "UTF-16LE", "UTF-16BE", "windows-1252"));
        boolean comma = random.nextBoolean();
        String pad = any.apply(List.of("", " "));
        String trailing = any.apply(List.of("", separator + separator));
        String number = any.apply(List.of("%.2f", "%,.2f"));
        boolean quoteAll = random.nextBoolean();
        Function<List<String>, String> line = cells -> cells.stream()
                        .map(cell -> pad
                                + (quoteAll || cell.contains(separator) || cell.matches("(?s).*[\"\n].*")
                                        ? '"' + cell.replace("\"", "\"\"") + '"'
                                        : cell)
                                + pad)
                        .collect(Collectors.joining(separator))
                + trailing
                + end;
        StringBuilder text = new StringBuilder(
                        any.apply(List.of("", "Sales, by région" + end + end, "sep=" + separator + end)))
                .append(line.apply(List.of("n", "prix (€)", "note")));
        List<Row> expected = new ArrayList<>();
        for (int i = 0, rows = 5 + random.nextInt(40); i < rows; i++) {
            Double price = i > 0 && random.nextInt(6) == 0 ? null : random.nextInt(-300_000_000, 300_000_000) / 100.0;
            String note = any.apply(List.of("plain", "café", "a,b;c|d", "say \"hi\"", "two\nlines", "NA"));
            String cell = price == null
                    ? any.apply(List.of("", "NA", "N/A", "null", "NaN", "?", "#N/A"))
                    : String.format(comma ? Locale.GERMANY : Locale.US, number, price);
            text.append(line.apply(List.of(Integer.toString(i), cell, i == 0 ? "first" : note)))
                    .append(any.apply(List.of("", "", "", "", end, separator + separator + trailing + end)));
            expected.add(RowFactory.create((long) i, price, i == 0 ? "first" : note));
        }
        boolean gzip = random.nextInt(4) == 0;
        Path file = Files.createTempFile(Path.of("target"), "dialect", gzip ? ".csv.gz" : ".csv");
        try (OutputStream out =
                gzip ? new GZIPOutputStream(Files.newOutputStream(file)) : Files.newOutputStream(file)) {
            out.write(((encoding.startsWith("UTF") && random.nextBoolean() ? "\ufeff" : "") + text).getBytes(encoding));
        }
        Table table = open(file);
        assertThat(table.names()).containsExactly("n", "prix (€)", "note");
        assertThat(table.rows()
                        .select(table.fields().stream().map(Field::value).toArray(Column[]::new))
                        .collectAsList())
                .isEqualTo(expected);
        Files.delete(file);
    }

    @Test
    void anIndexAndRepeatedNamesGetNamesOfTheirOwn() throws IOException {
        Table table = open(file(",a,A,b\n0,1,2,inf\n1,3,4,-Infinity\n"));
        assertThat(table.names()).containsExactly("_c0", "a_1", "A_2", "b");
        assertThat(table.inputs()).hasSize(3);
        assertThat(column(table, "b")).containsExactly(Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY);
    }

    @Test
    void aFolderIsReadByName() throws IOException {
        Files.writeString(folder.resolve("1.csv"), "a,b\n1,x\n");
        Files.writeString(folder.resolve("2.csv"), "B;a\ny;2\n");
        Table table = open(folder);
        Files.writeString(folder.resolve("3.csv"), "a,c\n3,z\n");
        assertThat(List.of(column(table, "a"), column(table, "b")))
                .as("a file that appears later is not read")
                .containsExactly(List.of(1L, 2L), List.of("x", "y"));
        assertThatThrownBy(() -> open(folder)).hasMessageContainingAll("3.csv", "its columns are a, c");
        Files.writeString(folder.resolve("1.csv"), "a,b\n1,x\n5,w\n");
        assertThatThrownBy(() -> column(table, "a")).hasMessageContaining("changed between");
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "\"line\n9,break\""})
    void aLargeFileIsSplitWithNoRowLostAndAStrayLastCellIsFound(String note) throws IOException {
        String rows = IntStream.range(0, 400_000)
                .mapToObj(i -> i + "," + note + "\n")
                .collect(Collectors.joining("", "x,note\n", ""));
        assertThat(open(file(rows)).rows().selectExpr("count(x)", "sum(x)").head())
                .isEqualTo(RowFactory.create(400_000L, 399_999L * 200_000));
        Table stray = open(file(rows + "12 kg,plain\n"));
        assertThatThrownBy(() -> stray.field("x").requireNumeric("perturb"))
                .hasMessageContainingAll("\"12 kg\"", "my [data].csv");
        assertThatThrownBy(() -> stray.check("x + 1", unused -> {})).hasMessageContaining("\"12 kg\"");
        assertThat(stray.check("length(note)", unused -> {})).isEqualTo(DataTypes.IntegerType);
    }

    @Test
    void anAmbiguousNumberNamesTheKeyThatSettlesIt() throws IOException {
        Path file = file("a;b\n1,234;x\n2,500;y\n");
        assertThatThrownBy(() -> open(file).field("a").requireNumeric("perturb"))
                .hasMessageContaining("input.options.decimal");
        assertThat(column(open(file, "decimal", ","), "a")).containsExactly(1.234, 2.5);
        assertThat(column(open(file, "decimal", "."), "a")).containsExactly(1234L, 2500L);
    }

    @Test
    void oneTypoDoesNotTurnDecimalsIntoThousands() throws IOException {
        for (String text : List.of(
                "a,b\n1.459,x\n1.512,y\n\"1,5\",z\n",
                "a;b\n" + "1.459;x\n".repeat(30) + "1,5;z\n",
                "a;b\n1.459;0.5\n1,5;0.25\n")) {
            assertThatThrownBy(() -> open(file(text)).field("a").requireNumeric("perturb"))
                    .hasMessageContaining("input.options.decimal");
        }
        assertThat(column(open(file("a;b\n1.459;x\n1,5;y\n")), "a")).containsExactly(1459.0, 1.5);
    }

    @Test
    void noFileIsReadTwiceOrLeftOutInSilence() throws IOException {
        Path odd = Files.createDirectories(folder.resolve("Q1 [final]/old"));
        for (String name : List.of("a.csv", "../b.csv", "../c.csv._COPYING_")) {
            Files.writeString(odd.resolve(name), "a\n1\n");
        }
        assertThat(Stream.of(
                        open(odd.getParent()),
                        open(odd.getParent(), "recursiveFileLookup", "false"),
                        open(odd.resolve("*.csv"))))
                .extracting(table -> table.rows().count())
                .containsExactly(2L, 1L, 1L);
        Files.writeString(odd.resolve("a.csv.bak"), "a\n1\n");
        assertThatThrownBy(() -> open(odd)).hasMessageContaining("a.csv.bak");
        assertThatThrownBy(() -> open(folder.resolve("a[1.csv"))).isInstanceOf(InvalidJobException.class);
        Sparks.range(3).write().parquet(folder + "/events");
        Sparks.range(4).write().parquet(folder + "/events/late");
        assertThatThrownBy(() -> open(folder.resolve("events"))).hasMessageContaining("recursiveFileLookup");
        assertThat(open(folder.resolve("events"), "recursiveFileLookup", "true")
                        .rows()
                        .count())
                .isEqualTo(7);
    }

    @Test
    void jsonIsReadWholeOrRefused() throws IOException {
        Path file = folder.resolve("rows.json");
        for (String text :
                List.of("{\"a\":1}\n{\"a\":2}\n", "[{\"a\":1}]\n[{\"a\":2}]\n", "[\n{\"a\":1},\n{\"a\":2}\n]\n")) {
            assertThat(column(open(Files.writeString(file, text)), "a")).containsExactly(1L, 2L);
        }
        Files.writeString(folder.resolve("lines.json"), "{\"a\":1}\n{\"a\":2}\n");
        assertThatThrownBy(() -> open(folder)).hasMessageContaining("same layout");
        assertThatThrownBy(() -> open(Files.writeString(file, "{\n\"a\":1\n}\n{\n\"a\":2\n}\n")))
                .hasMessageContaining("one on each line");
    }

    @Test
    void optionsAndTypesOverrideTheGuess() throws IOException {
        assertThat(column(open(file("1,-\n2,5\n"), "header", "false", "nullValue", "-"), "_c1"))
                .containsExactly(null, 5L);
        assertThat(column(open(file("a::b\n1::2\n"), "sep", "::"), "b")).containsExactly(2L);
        assertThatThrownBy(() -> open(file("a,b\n1,2\n3,4\n5\n"), "dateFormat", "yyyy"))
                .isInstanceOf(InvalidJobException.class);
        Function<String, Table> typed =
                type -> new TableSource(folder.toString(), null, null, Map.of(), Map.of("a", type), List.of())
                        .open(Sparks.spark())
                        .table();
        file("a,b\n1.50,2\n");
        assertThat(column(typed.apply("string"), "a")).containsExactly("1.50");
        assertThatThrownBy(() -> typed.apply("int")).hasMessageContaining("it holds \"1.50\"");
    }

    static Stream<Arguments> refusals() {
        return Stream.of(
                Arguments.of("a,b\n1,2\n3\n4,5\n", "line 3"),
                Arguments.of("a,b\n1,2\n3,4,5\n4,5\n", "has 3 cells"),
                Arguments.of("a,b\n1,2\n3,\"4\n5,6\n", "never closed"),
                Arguments.of("PK\3\4\24\0", "Save the sheet as CSV"),
                Arguments.of("PAR1\25\4", "Parquet"),
                Arguments.of("{\"a\": 1}\n", "JSON"),
                Arguments.of("<!DOCTYPE html>\n", "HTML"),
                Arguments.of("\1\2\3\377abc", "not text"),
                Arguments.of("a,b\n1," + "x".repeat(5 << 20), "longer than 1 MB"),
                Arguments.of("1,2\n3,4\n", "input.options.header"),
                Arguments.of("", "empty"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("refusals")
    void whatCannotBeReadRightIsRefused(String text, String expected) {
        assertThatThrownBy(() -> open(file(text)))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContainingAll("my [data].csv", expected);
    }
}
