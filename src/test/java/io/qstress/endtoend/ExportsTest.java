package io.qstress.endtoend;

import static io.qstress.testing.Sparks.spark;
import static io.qstress.testing.TableJobs.keeping;
import static io.qstress.testing.TableJobs.lines;
import static io.qstress.testing.TableJobs.open;
import static io.qstress.testing.TableJobs.results;
import static io.qstress.testing.TableJobs.run;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.qstress.Audit;
import io.qstress.Input;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.internal.spark.OpenedTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tables as SAS, Stata and SPSS export them. The cases' figures are those of pandas. */
class ExportsTest {
    @TempDir
    Path folder;

    private Path file(String... lines) throws IOException {
        return Files.write(Files.createTempFile(folder, "in", ".csv"), List.of(lines));
    }

    private Input csv(String... lines) throws IOException {
        return Input.path(spark(), file(lines).toString());
    }

    /** The values of x in the rows that a condition keeps. */
    private static List<Integer> kept(Input input, String condition) {
        return Stress.of(input.where(condition))
                .perturb(Perturbation.of("x").keep(0.5))
                .theta(1)
                .fit()
                .rows(1)
                .selectExpr("int(x)")
                .collectAsList()
                .stream()
                .map(row -> row.getInt(0))
                .toList();
    }

    @Test
    void datesOfSasAreComparedAsDates() {
        assertThat(results("sas-date9", folder.resolve("out")).rows()).isEqualTo(29);
        assertThat(results("sas-date9", folder.resolve("out"), "input.types=[{ column = opened, type = date }]")
                        .rows())
                .isEqualTo(29);
    }

    @Test
    void eachSpellingGivesItsMoment() throws IOException {
        Map<String, String> spellings = Map.ofEntries(
                Map.entry("05JAN23", "2023-01-05"),
                Map.entry("5jan2023", "2023-01-05"),
                Map.entry("05JAN2023:14:30:07", "2023-01-05 14:30:07"),
                Map.entry("05JAN23:14:30:07.25", "2023-01-05 14:30:07.25"),
                Map.entry("05JAN23:02:30:07 PM", "2023-01-05 14:30:07"),
                Map.entry("05jan2023 14:30:07", "2023-01-05 14:30:07"),
                Map.entry("05-JAN-2023 14:30:07.50", "2023-01-05 14:30:07.5"),
                Map.entry("Thursday, January 5, 2023", "2023-01-05"),
                Map.entry("OCT2023", "2023-10-01"),
                Map.entry("OCT23", "2023-10-01"),
                Map.entry("OCT 2023", "2023-10-01"),
                Map.entry("2023m2", "2023-02-01"),
                Map.entry("2023q3", "2023-07-01"),
                Map.entry("4 Q 2023", "2023-10-01"));
        StringBuilder text = new StringBuilder("x;d;moment\n0;.;2023-01-01");
        spellings.forEach((written, moment) -> text.append("\n1;" + written + ";" + moment));
        assertThat(kept(csv(text.toString()), "d = to_timestamp_ntz(moment)"))
                .hasSize(spellings.size())
                .containsOnly(1);
    }

    @Test
    void whatIsNoDateIsNotComparedWithOne() throws IOException {
        assertThatThrownBy(() -> kept(csv("x,d", "1,2023w5", "2,2024w1"), "d >= '2024-01-01'"))
                .hasMessageContainingAll("2023w5", "to_date");
        assertThatThrownBy(() -> kept(csv("x,d", "1,05JAN2023", "2,06JAN2023", "3,31FEB2024"), "d < '2024-01-01'"))
                .hasMessageContaining("31FEB2024");
        assertThatThrownBy(() -> kept(csv("x,d", "1,05JAN2023", "2,04FEB2024"), "d >= '01JAN2024'"))
                .hasMessageContaining("Write dates as");
        Input sorted = csv("x,d", "1,2023-05-01", "2,.", "3,NA", "4,2024-05-01");
        assertThat(kept(sorted, "d < '2024-01-01'")).containsExactly(1);
        assertThat(kept(sorted, "d >= '2024-01-01'")).containsExactly(4);
        assertThat(kept(sorted, "d = 'NA' OR d > '2025-01-01'")).containsExactly(3);
        assertThat(kept(csv("x,d", "1,2024-01-31 00:00:00", "2,2024-01-31 09:00:00", "3,."), "d <= '2024-01-31'"))
                .containsExactly(1);
        Input periods = csv("x,q,d", "1,2023Q1,13/1/2023", "2,2023Q3,13/7/2023", "3,2023Q3,13/9/2023");
        assertThat(kept(periods, "q >= '2023Q2' AND d < '2023-08-01'")).containsExactly(2);
    }

    @Test
    void aDotIsAMissingNumber() {
        Results results = results("sas-dot-missing", folder.resolve("out"));
        assertThat(results.baseline().metric("mean")).isCloseTo(0.17864, within(5e-6));
        assertThat(results.baseline().metric("unscored")).isEqualTo(10);
        assertThat(results.warnings()).anyMatch(warning -> warning.matches(".*\"\\.\".*line 4.*missing in b,.*"));
        assertThat(results("sas-dot-missing", folder.resolve("out"), "input.options.nullValue=.")
                        .warnings())
                .noneMatch(warning -> warning.contains("Cells such as"));
    }

    @Test
    void errorsAndSpecialMissingValuesAreMissingAmongNumbersOnly() throws IOException {
        Results results = results("spss-null-cells", folder.resolve("out"));
        assertThat(results.baseline().metric("mean")).isEqualTo(60);
        assertThat(results.baseline().metric("unscored")).isEqualTo(8);
        OpenedTable opened = open(file(
                "x;y;ending;word", "1;#DIV/0!;.c;.", ".a;,5;.h;a", "._;#WERT!;.c;#REF!", ".Z;#NAME?;.;b", "2;3;.o;c"));
        assertThat(lines(opened))
                .containsExactly(
                        "x|y|ending|word",
                        "1|null|.c|.",
                        "null|0.5|.h|a",
                        "null|null|.c|#REF!",
                        "null|null|.|b",
                        "2|3.0|.o|c");
        assertThat(opened.warnings()).singleElement().asString().contains("missing in x, y,");
        assertThat(open(file("x,y", "1,#N/A", "2,3")).warnings()).isEmpty();
    }

    @Test
    void aDotIsNoLabel() throws IOException {
        Results results = results("sas-dot-label", folder.resolve("out"));
        assertThat(results.baseline().metric("auc")).isCloseTo(0.8733, within(5e-5));
        assertThat(results.baseline().metric("accuracy")).isCloseTo(34.0 / 45, within(1e-12));
        Input words = csv("x,y", "1,good", "2,good", "3,bad", "4,.", "5,#NULL!", "6,good");
        Model model = Model.sql("x").threshold(2.5).label("y").positiveLabel("bad");
        Audit audit = keeping(words, model).audit();
        assertThat(audit.results().baseline().metric("accuracy")).isEqualTo(0.75);
        assertThat(audit.results().warnings()).anyMatch(warning -> warning.startsWith("Labels such as \".\""));
        assertThat(audit.rows(1).filter("y = '.'").count()).isEqualTo(1);
        assertThat(keeping(words.type("y", "string"), model).run().baseline().metric("accuracy"))
                .isEqualTo(0.5);
    }

    @Test
    void anExpressionThatLooksForTheDotStillFindsIt() throws IOException {
        Results results = results("sas-dot-label", folder.resolve("out"), "input.where=y <> '.'");
        assertThat(results.rows()).isEqualTo(45);
        assertThat(results.baseline().metric("auc")).isCloseTo(0.8733, within(5e-5));
        Input input = csv("x,y", "1,5", "2,.", ".,7");
        assertThat(kept(input, "y IN ('', '.')")).containsExactly(2);
        assertThatThrownBy(() -> kept(input, "x <> '.'")).hasMessageContaining("IS NOT NULL");
    }

    @Test
    void aSecondHeaderIsNoData() throws IOException {
        Results results = results("second-header-row", folder.resolve("out"));
        assertThat(results.rows()).isEqualTo(60);
        assertThat(results.baseline().metric("mean")).isCloseTo(-0.0843, within(5e-5));
        assertThat(results.warnings()).anyMatch(warning -> warning.matches("Line 2 .*second header.*"));
        run("second-header-row", folder.resolve("out"), "input.options.headerRows=1")
                .refuses("line 2", "second header");
        assertThat(lines(open(file("Survey", "n,a,b", "Name,Age,Sum", ",years,EUR", "p,1,2", "q,3,4"))))
                .containsExactly("n|a|b", "p|1|2", "q|3|4");
        assertThat(lines(open(file("Loan,,Client,", "amount,rate,age,job", "1,2,3,p", "4,5,6,q"))))
                .containsExactly("amount|rate|age|job", "1|2|3|p", "4|5|6|q");
    }

    @Test
    void aRowThatMayBeDataIsKeptUntilTheJobSaysOtherwise() throws IOException {
        for (String row : List.of("p,unknown,unknown", "p,5 kg,<3", "7,Age,Sum")) {
            assertThat(lines(open(file("n,a,b", row, "q,1,2", "r,3,4")))).hasSize(4);
        }
        Path one = file("n,x", "Name,Age", "q,1", "r,3");
        assertThatThrownBy(() -> open(one).table().field("x").requireNumeric("perturb"))
                .hasMessageContainingAll("line 2", "input.options.headerRows = 2");
        OpenedTable told = open(one, "headerRows", "2");
        assertThat(lines(told)).containsExactly("n|x", "q|1", "r|3");
        assertThat(told.warnings()).isEmpty();
        assertThatThrownBy(() -> open(one, "headerRows", "9")).hasMessageContaining("fewer rows");
        assertThatThrownBy(() -> open(one, "headerRows", "2", "dateFormat", "yyyy"))
                .hasMessageContainingAll("second header", "dateFormat");
    }

    @Test
    void theirOwnFilesAreNamedForWhatTheyAre() throws IOException {
        run("stata-file", folder.resolve("out")).refuses("a Stata file", "CSV or Parquet");
        Map<String, String> starts = Map.of(
                "<stata_dta><header><release>118</release>",
                "a Stata file",
                "\0".repeat(12) + "\u00c2\u00ea\u0081`\u00b3\u0014",
                "a SAS file",
                "HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!",
                "a SAS transport file",
                "$FL2@(#) IBM SPSS STATISTICS",
                "an SPSS file",
                "$FL3@(#) IBM SPSS STATISTICS",
                "an SPSS file");
        for (Map.Entry<String, String> start : starts.entrySet()) {
            Path file = Files.writeString(folder.resolve("table.csv"), start.getKey(), ISO_8859_1);
            assertThatThrownBy(() -> open(file)).hasMessageContainingAll(start.getValue(), "CSV or Parquet");
        }
    }
}
