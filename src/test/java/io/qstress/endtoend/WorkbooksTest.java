package io.qstress.endtoend;

import static io.qstress.testing.TableJobs.lines;
import static io.qstress.testing.TableJobs.open;
import static io.qstress.testing.TableJobs.results;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.api.InvalidJobException;
import io.qstress.api.Results;
import io.qstress.internal.spark.OpenedTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Workbooks as programs other than Excel write them, and as people leave them. */
class WorkbooksTest {
    private static final String CASES = "src/test/resources/cases/";

    @TempDir
    Path folder;

    /** A row that states no place. A cell is XML, a number or a text. */
    private static String row(Object... cells) {
        return Stream.of(cells)
                .map(cell -> cell instanceof Number
                        ? "<c><v>" + cell + "</v></c>"
                        : cell.toString().startsWith("<")
                                ? cell.toString()
                                : "<c t='inlineStr'><is><t>" + cell + "</t></is></c>")
                .collect(Collectors.joining("", "<row>", "</row>"));
    }

    private static String merged(String... ranges) {
        return Stream.of(ranges)
                .map(range -> "<mergeCell ref='" + range + "'/>")
                .collect(Collectors.joining("", "<mergeCells>", "</mergeCells>"));
    }

    private Path book(String rows, String below) throws IOException {
        return book(Map.of("xl/data.xml", "<worksheet><sheetData>" + rows + "</sheetData>" + below + "</worksheet>"));
    }

    private Path book(Map<String, String> given) throws IOException {
        Map<String, String> parts = new HashMap<>(Map.of(
                "xl/workbook.xml",
                "<workbook xmlns:r='r'><sheets><sheet name='Data' r:id='a'/></sheets></workbook>",
                "xl/_rels/workbook.xml.rels",
                "<Relationships><Relationship Id='a' Type='t/worksheet' Target='../xl/data.xml'/></Relationships>"));
        parts.putAll(given);
        Path file = Files.createTempFile(folder, "book", ".xlsx");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
            for (Map.Entry<String, String> part : parts.entrySet()) {
                zip.putNextEntry(new ZipEntry(part.getKey()));
                zip.write(part.getValue().getBytes(UTF_8));
            }
        }
        return file;
    }

    @ParameterizedTest
    @CsvSource({"workbook-empty-formula, 1, 416", "workbook-iso-dates, 0, 420", "workbook-no-row-numbers, 0, 420"})
    void readsTwentyRows(String name, int unscored, double sum) {
        Results results = results(name, folder.resolve("out"));
        assertThat(results.rows()).isEqualTo(20);
        assertThat(results.baseline().metric("unscored")).isEqualTo(unscored);
        assertThat(results.baseline().metric("mean")).isCloseTo(sum / (20 - unscored), within(1e-12));
    }

    @Test
    void stylesMayBeLeftOut() {
        assertThat(results("xlsx-no-styles", folder.resolve("out")).rows()).isEqualTo(20);
        assertThat(lines(open(CASES + "xlsx-no-styles/in.xlsx")).get(20)).isEqualTo("19.25|".repeat(7) + "19.25");
    }

    @Test
    void eachKindOfCellGivesWhatItShows() throws IOException {
        assertThat(lines(open(CASES + "workbook-iso-dates/in.xlsx")).get(2)).isEqualTo("2|4|2024-01-02 00:00:00");
        Map<String, String> shown = Map.ofEntries(
                Map.entry("<x:c t='s'><x:v>0</x:v></x:c>", "R&D, east"),
                Map.entry("<x:c t='d'><x:v>2024-03-01T09:30:00Z</x:v></x:c>", "2024-03-01 09:30:00"),
                Map.entry("<x:c t='d'><x:v>2024-03-01</x:v></x:c>", "2024-03-01"),
                Map.entry("<x:c t='d' s='1'><x:v>2024-03-01T09:30:00</x:v></x:c>", "2024-03-01"),
                Map.entry("<x:c s='1'><x:v>366</x:v></x:c>", "1905-01-01"),
                Map.entry("<x:c s='2'><x:v>1.75</x:v></x:c>", "1904-01-02 18:00:00"),
                Map.entry("<x:c s='9'><x:v>1.5E-3</x:v></x:c>", "0.0015"),
                Map.entry("<x:c t='b'><x:f>1=1</x:f><x:v>1</x:v></x:c>", "TRUE"),
                Map.entry("<x:c t='str'><x:f>A1</x:f><x:v/></x:c>", "null"),
                Map.entry("<x:c t='e'><x:f>1/0</x:f><x:v>#DIV/0!</x:v></x:c>", "null"));
        OpenedTable opened = open(book(Map.of(
                "xl/workbook.xml",
                "<workbook><workbookPr date1904='1'/><sheets><sheet name='Data' id='a'/></sheets></workbook>",
                "xl/sharedStrings.xml",
                "<sst><si><r><rPr><b/></rPr><t>R&amp;D</t></r><r><t>, east</t></r><rPh><t>aid</t></rPh></si></sst>",
                "xl/styles.xml",
                "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='d/m/yy h:mm'/></numFmts>"
                        + "<cellStyleXfs><xf numFmtId='9'/></cellStyleXfs>"
                        + "<cellXfs><xf/><xf numFmtId='14'><alignment/></xf><xf numFmtId='164'/></cellXfs></styleSheet>",
                "xl/data.xml",
                shown.keySet().stream()
                        .map(cell -> row(1, cell))
                        .collect(Collectors.joining(
                                "\n", "<x:worksheet xmlns:x='x'>" + row("x", "cell"), "</x:worksheet>")))));
        assertThat(lines(opened).stream().skip(1).map(line -> line.substring(2)))
                .containsExactlyElementsOf(shown.values());
        assertThat(opened.warnings()).singleElement().asString().contains("#DIV/0!", "missing in cell");
    }

    @Test
    void aMergedCellHoldsForEachOfItsRows() {
        Results results = results("workbook-merged-cells", folder.resolve("out"));
        assertThat(results.baseline().slices().stream()
                        .map(slice -> slice.value() + " " + slice.rows() + " "
                                + slice.metrics().get("mean")))
                .containsExactlyInAnyOrder("north 20 10.5", "south 20 30.5", "east 20 50.5");
        assertThat(results.warnings()).anyMatch(warning -> warning.contains("merged cells A2:A21, A22:A41"));
        assertThat(lines(open(CASES + "workbook-merged-cells/in.xlsx", "fillMerged", "false")))
                .startsWith("region|a", "north|1", "null|2");
    }

    @Test
    void mergedTitlesAndHeadersAddNoRows() throws IOException {
        OpenedTable tall = open(book(
                row("Loans") + row("n", "a", "b") + row() + row("p", 1, 2) + row("q", 3, 5),
                merged("A1:C1", "A2:A3", "B2:B3", "C2:C3")));
        assertThat(lines(tall)).containsExactly("n|a|b", "p|1|2", "q|3|5");
        assertThat(tall.warnings()).isEmpty();
        OpenedTable grouped = open(book(
                row("n", "Loan") + row("", "a", "b") + row("p", 1, 2) + row("q", 3, 5) + row("r", 9) + row("", 4, 4),
                merged("A1:A2", "B1:C1", "B5:C5", "A5:A1048576")));
        assertThat(lines(grouped)).containsExactly("n|a|b", "p|1|2", "q|3|5", "r|9|null", "r|4|4");
        assertThat(grouped.warnings()).anyMatch(warning -> warning.matches(".*B5:C5.*first column.*"));
    }

    @Test
    void aStrayCellCostsNothing() throws IOException {
        OpenedTable far = open(CASES + "xlsx-far-cell/in.xlsx");
        assertThat(far.table().names()).hasSize(8);
        assertThat(far.table().rows().count()).isEqualTo(60_000);
        assertThat(far.warnings()).singleElement().asString().contains("XFD60002", "left out");
        OpenedTable low = open(book(row("a", "b") + row(1, 2) + row("<c r='B1048576'><v>9</v></c>"), ""));
        assertThat(lines(low)).containsExactly("a|b", "1|2", "null|9");
        assertThat(low.warnings()).singleElement().asString().startsWith("Row 1048576");
        Path many = book(
                row("a", "b")
                        + row(1, "<c r='XFD2'><v>9</v></c>")
                        + row(1, 2).repeat(2000)
                        + IntStream.range(2003, 2033)
                                .mapToObj(r -> row("<c r='XFD" + r + "'><v>9</v></c>"))
                                .collect(Collectors.joining()),
                "");
        assertThatThrownBy(() -> open(many))
                .isInstanceOf(InvalidJobException.class)
                .hasMessageContaining("XFD2 ");
    }

    @Test
    void aDamagedWorkbookIsRefused() throws IOException {
        Path outside = Files.writeString(folder.resolve("outside.txt"), "5");
        for (Path file : List.of(
                book(row("a") + "<row><c><v>1</v>", ""),
                book(row("a") + row("<c t='s'><v>3</v></c>"), ""),
                book(row("a") + row("<c r='A99999999'><v>3</v></c>"), ""),
                book(Map.of()),
                book(Map.of(
                        "xl/data.xml",
                        "<!DOCTYPE worksheet [<!ENTITY e SYSTEM '" + outside.toUri() + "'>]><worksheet>" + row("a")
                                + row("&e;") + "</worksheet>")))) {
            assertThatThrownBy(() -> open(file))
                    .isInstanceOf(InvalidJobException.class)
                    .hasMessageContainingAll("as a workbook", "its part");
        }
    }
}
