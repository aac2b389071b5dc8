package io.qstress.internal.report;

import static io.qstress.testing.Sparks.range;
import static io.qstress.testing.Sparks.uniform;
import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.Output;
import io.qstress.Stress;
import io.qstress.api.Model;
import io.qstress.api.NamedStress;
import io.qstress.api.Perturbation;
import io.qstress.api.ReportDetails;
import io.qstress.api.Results;
import io.qstress.internal.text.Lists;
import io.qstress.internal.text.Node;
import io.qstress.internal.words.NumberStyle;
import io.qstress.testing.Browser;
import io.qstress.testing.Cli;
import io.qstress.testing.References;
import io.qstress.testing.Sparks;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.interactions.Actions;

/** The report as its readers use it: on a screen, on a phone, through the clipboard, as files, and on paper. */
class ReportInBrowserTest {
    private static final String FORMULA = "=1+1";
    private static final String QUOTED = "say \"no\", <b>twice";

    @TempDir
    static Path folder;

    private static Results credit;

    @BeforeAll
    static void runJobs() {
        Cli.run("run", "conf/credit.conf", "--out", folder.resolve("credit")).exits(0);
        credit = Output.results(Sparks.spark(), folder + "/credit");
        // Of each group's 100 rows, 10, 40, 20 and 2 cross the threshold beyond theta = 0.9.
        Stress groups = Stress.of(
                        range(
                                400,
                                "element_at(array('" + FORMULA + "', 'zebra', '" + QUOTED
                                        + "', '01234'), int(id / 100) + 1) AS g",
                                "double(if(id % 100 < element_at(array(10, 40, 20, 2), int(id / 100) + 1), 9.095, id % 100 / 100)) AS x"))
                .model(Model.sql("x").threshold(10))
                .perturb(Perturbation.of("x").by(1));
        groups.theta(0.25, 0.5)
                .gate("few", "flipRate <= 0.05")
                .breaking(true)
                .run(Output.to(folder + "/breaking").data(false));
        groups.theta(0.5, 1)
                .gate("each", "flipRate <= 0.05", "g", 1)
                .run(Output.to(folder + "/groups").data(false));
    }

    private static Browser open(String job) throws IOException {
        return Browser.open(folder.resolve(job).resolve("report.html"));
    }

    private static boolean inView(Browser browser, String selector) {
        return (Boolean) browser.run("""
                const box = document.querySelector(arguments[0]).getBoundingClientRect();
                return box.height > 0 && box.top >= 0 && box.left >= 0 && box.bottom <= innerHeight && box.right <= innerWidth""", selector);
    }

    @Test
    void theFirstScreenSaysWhatWasTestedAndWithWhatResult() throws IOException {
        Node run = References.json(folder.resolve("credit/results.json")).get("run");
        try (Browser browser = open("credit")) {
            browser.resize(1200, 800);
            assertThat(List.of("h1", ".verdict", "#verdict dl", "#findings")).allMatch(part -> inView(browser, part));
            assertThat(browser.texts("#verdict").get(0))
                    .contains(
                            "Annual review of the home-equity model",
                            "All 3 gates hold",
                            "Home-equity PD 4.2",
                            credit.model().sha256(),
                            "loans.csv",
                            "4,000",
                            run.get("fingerprint").text(),
                            run.get("time").text().substring(0, 16).replace('T', ' '),
                            "Model risk",
                            "Scope: the whole book",
                            "Head of risk",
                            "Name and signature")
                    .contains(credit.findings().get(0).text())
                    .containsOnlyOnce("θ (theta) is how much")
                    .containsOnlyOnce("(PSI) tells how far");
            assertThat(browser.cells(browser.titled("The stresses")))
                    .extracting(row -> row.subList(0, 4))
                    .containsExactly(
                            List.of("Stress", "θ", "What it does", "expectedLoss"),
                            List.of("Untouched rows", "", "", "9,325,250"),
                            List.of("mild", "1", "value down 5%", "14,481,162"),
                            List.of(
                                    "severe",
                                    "1",
                                    "value down 20%, and the 25th percentile of income down 10% to 40,050",
                                    "47,477,120"));
            browser.resize(360, 640);
            assertThat(List.of("h1", ".status", "#stress", "#theta", "#contents"))
                    .allMatch(part -> inView(browser, part));
            browser.openAllNumbers();
            assertThat(browser.run("return document.documentElement.scrollWidth <= innerWidth"))
                    .isEqualTo(true);
        }
    }

    @Test
    void oneControlPicksTheScenarioOfTheModelsFigures() throws IOException {
        try (Browser browser = open("credit")) {
            assertThat(browser.shown("input")).hasSize(1);
            browser.run("scrollTo(0, document.body.scrollHeight)");
            assertThat(inView(browser, "#theta")).isTrue();
            assertThat(browser.texts("[data-follows]")).hasSizeGreaterThan(10).containsOnly("severe, θ = 1");
            Supplier<String> drawn = () -> browser.titled("Distribution of value")
                    .findElement(By.tagName("svg"))
                    .getDomProperty("innerHTML")
                    .replaceAll("zr\\d+-c\\d+", "");
            String before = drawn.get();
            browser.driver.findElement(By.id("theta")).sendKeys(Keys.LEFT, Keys.LEFT);
            assertThat(drawn.get()).isNotEqualTo(before);
            for (String stress : List.of("severe", "mild")) {
                browser.driver
                        .findElement(By.xpath("//select[@id='stress']//option[. = '" + stress + "']"))
                        .click();
                Results.Outcome outcome = credit.stress(stress).scenario(0.5).outcome();
                String loss = String.format(Locale.ROOT, "%,.0f", outcome.metric("expectedLoss"));
                assertThat(browser.texts("[data-follows]")).containsOnly(stress + ", θ = 0.5");
                assertThat(browser.cells(browser.titled("The model's figures")).get(1))
                        .startsWith("expectedLoss", "9,325,250", loss);
                WebElement numbers = browser.numbers(browser.titled("expectedLoss"));
                assertThat(browser.cells(numbers).get(0)).startsWith("θ", "Model");
                assertThat(browser.cells(numbers).get(2)).startsWith("0.5", loss);
                assertThat(browser.run(
                                "const box = arguments[0].querySelector('.scroll'); return box.scrollWidth <= box.clientWidth",
                                numbers))
                        .isEqualTo(true);
            }
        }
    }

    @Test
    void theScriptsWriteNumbersAsTheTablesDo() throws IOException {
        Random random = new Random(1);
        List<Double> values = Stream.concat(
                        Stream.of(0.0, -0.0, 0.12345, 999.95, 9999.5, 1e-6, 9.9994e-7, 1e15, 1e20, 47477120.4),
                        Stream.generate(() -> random.nextGaussian() * Math.pow(10, random.nextInt(40) - 15))
                                .limit(500))
                .toList();
        try (Browser browser = open("groups")) {
            for (boolean rate : List.of(false, true)) {
                assertThat(browser.run(
                                "return arguments[0].map(value => styleOf([], arguments[1])(Number(value)))",
                                Lists.map(values, String::valueOf),
                                rate))
                        .isEqualTo(Lists.map(values, value -> NumberStyle.of(rate, value)));
            }
        }
    }

    @Test
    void failingGroupsAreListedWorstFirstAndMarkedAgainstTheLimit() throws IOException {
        try (Browser browser = open("groups")) {
            assertThat(browser.texts("h2").get(0)).isEqualTo("Do the gates hold?");
            assertThat(browser.cells(browser.titled("The groups that fail")).stream()
                            .skip(1)
                            .map(row -> row.subList(0, 4)))
                    .containsExactly(
                            List.of("zebra", "40%", "5%", "35%"),
                            List.of(QUOTED, "20%", "5%", "15%"),
                            List.of(FORMULA, "10%", "5%", "5%"));
            assertThat(browser.texts("#groups td.fails")).containsExactly("each", "each", "each");
            WebElement numbers = browser.numbers(browser.titled("Decisions that flip, by g"));
            assertThat(browser.cells(numbers))
                    .contains(List.of("zebra (100)", "40%", "5%", "fails"), List.of("01234 (100)", "2%", "5%", ""));
            assertThat(browser.titled("Decisions that flip, by g").getText())
                    .contains("✕ zebra", "Upper limit")
                    .doesNotContain("✕ 01234");
            browser.driver.findElement(By.id("theta")).sendKeys(Keys.HOME);
            assertThat(browser.titled("Decisions that flip, by g").getText()).doesNotContain("✕");
        }
    }

    @Test
    void aGatesCurveGoesOutToItsBreakingPoint() throws IOException {
        try (Browser browser = open("breaking")) {
            WebElement chart = browser.titled("Gate \"few\"");
            assertThat(chart.getText()).contains("breaks at 0.91", "θ from 0 to 1");
            assertThat(browser.cells(browser.numbers(chart)))
                    .contains(List.of("0.9", "0%", "5%"), List.of("0.91", "18%", "5%"));
        }
    }

    private static String pasted(Browser browser) {
        WebElement box = (WebElement) browser.run(
                "const box = document.body.appendChild(document.createElement('textarea')); box.focus(); return box");
        new Actions(browser.driver)
                .keyDown(Keys.CONTROL)
                .sendKeys("v")
                .keyUp(Keys.CONTROL)
                .perform();
        return box.getDomProperty("value");
    }

    @Test
    void aTablePastesWithOneNumberInACellAndNoFormula() throws IOException {
        try (Browser browser = open("groups")) {
            browser.press(browser.titled("The groups that fail"), "Copy");
            assertThat(pasted(browser).lines().skip(1))
                    .containsExactly(
                            "zebra\t40%\t5%\t35%\tThe stress\t1\t1",
                            "\"say \"\"no\"\", <b>twice\"\t20%\t5%\t15%\tThe stress\t1\t1",
                            "'=1+1\t10%\t5%\t5%\tThe stress\t1\t1");
        }
        try (Browser browser = open("credit")) {
            browser.run(
                    "getSelection().selectAllChildren(arguments[0].querySelector('table'))",
                    browser.titled("The model's figures"));
            new Actions(browser.driver)
                    .keyDown(Keys.CONTROL)
                    .sendKeys("c")
                    .keyUp(Keys.CONTROL)
                    .perform();
            assertThat(pasted(browser).lines().filter(line -> line.startsWith("expectedLoss")))
                    .containsExactly("expectedLoss\t9,325,250\t47,477,120\t+38,151,870");
        }
    }

    private static Path saved(Browser browser, WebElement holder, String button, String name)
            throws InterruptedException {
        browser.driver.executeCdpCommand(
                "Browser.setDownloadBehavior",
                Map.of(
                        "behavior",
                        "allow",
                        "downloadPath",
                        folder.resolve("saved").toString()));
        browser.press(holder, button);
        Path file = folder.resolve("saved").resolve(name);
        for (int wait = 0; wait < 600 && file.toFile().length() == 0; wait++) {
            Thread.sleep(50);
        }
        return file;
    }

    @Test
    void tablesAreSavedAsCsvAndChartsAsPictures() throws IOException, InterruptedException {
        try (Browser browser = open("groups")) {
            Path csv = saved(
                    browser,
                    browser.titled("The groups that fail"),
                    "Save as CSV",
                    "The-groups-that-fail-each-Each-where-it-does-worst-the-worst-first.csv");
            assertThat(Files.readAllLines(csv).subList(2, 4))
                    .containsExactly(
                            "\"say \"\"no\"\", <b>twice\",0.2,0.05," + (0.2 - 0.05) + ",\"The stress\",1,1",
                            "\"'=1+1\",0.1,0.05,0.05,\"The stress\",1,1");
        }
        try (Browser browser = open("credit")) {
            Path csv = saved(
                    browser,
                    browser.titled("The model's figures"),
                    "Save as CSV",
                    "The-model-s-figures-severe-theta-1.csv");
            assertThat(Double.parseDouble(Files.readAllLines(csv).get(1).split(",", -1)[2]))
                    .isEqualTo(credit.stress("severe").scenario(1).outcome().metric("expectedLoss"));
            browser.run("""
                window.written = [];
                const fill = CanvasRenderingContext2D.prototype.fillText;
                CanvasRenderingContext2D.prototype.fillText = function (...all) { written.push(all[0]); fill.apply(this, all); }""");
            BufferedImage picture = ImageIO.read(saved(
                            browser,
                            browser.titled("expectedLoss"),
                            "Save as picture",
                            "expectedLoss-severe-theta-from-0-25-to-1.png")
                    .toFile());
            assertThat(String.valueOf(browser.run("return written.join('|')")))
                    .contains("expectedLoss|severe, θ from 0.25 to 1|Model|Challenger", "50M");
            int[] pixels = picture.getRGB(0, 0, picture.getWidth(), picture.getHeight(), null, 0, picture.getWidth());
            assertThat(pixels[0]).isEqualTo(0xffffffff);
            for (int colour : new int[] {0xff0072b2, 0xffe69f00}) {
                assertThat(IntStream.of(pixels).filter(pixel -> pixel == colour).count())
                        .as("pixels of a curve")
                        .isGreaterThan(1500);
            }
        }
    }

    private static String text(List<Browser.Word> page) {
        return page.stream().map(Browser.Word::text).collect(Collectors.joining(" "));
    }

    /** No word leaves the margins or lies over another, and nothing is wider than its place, which the browser would cut or shrink. */
    private static void assertTidy(Browser browser, List<List<Browser.Word>> pages) {
        for (List<Browser.Word> page : pages) {
            assertThat(page)
                    .isNotEmpty()
                    .allMatch(word -> word.left() > 38 && word.right() < 558 && word.top() > 35, "within the margins");
            for (int a = 0; a < page.size(); a++) {
                Browser.Word first = page.get(a);
                assertThat(page.subList(0, a))
                        .as("the words under %s", first)
                        .noneMatch(other ->
                                Math.min(first.right(), other.right()) - Math.max(first.left(), other.left()) > 1
                                        && Math.min(first.bottom(), other.bottom()) - Math.max(first.top(), other.top())
                                                > 2.5);
            }
        }
        browser.driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", 688, "height", 1020, "deviceScaleFactor", 1, "mobile", false));
        browser.driver.executeCdpCommand("Emulation.setScrollbarsHidden", Map.of("hidden", true));
        browser.driver.executeCdpCommand("Emulation.setEmulatedMedia", Map.of("media", "print"));
        assertThat((List<?>) browser.run("""
                dispatchEvent(new Event('beforeprint'));
                const sticksOut = (node, holder) => {
                  const [box, room] = [node, holder].map(one => one.getBoundingClientRect());
                  return box.width && (box.left < room.left - 1 || box.right > room.right + 1 || box.top < room.top - 2 || box.bottom > room.bottom + 2);
                };
                return [...document.querySelectorAll('table, svg text, figure')]
                  .filter(node => sticksOut(node, node.closest('svg, main')) || (node.matches('figure') && node.offsetHeight > innerHeight))
                  .map(node => node.textContent.slice(0, 80))""")).isEmpty();
    }

    @Test
    void theCreditExamplePrintsInAtMostEightPagesOfWhichTheFirstStandsAlone() throws IOException, InterruptedException {
        try (Browser browser = open("credit")) {
            List<List<Browser.Word>> pages = browser.printed();
            assertThat(pages).hasSizeLessThanOrEqualTo(8);
            assertThat(text(pages.get(0)))
                    .contains(
                            "Annual review",
                            "All 3 gates hold",
                            credit.model().sha256(),
                            "fingerprint",
                            "Findings",
                            "47,477,120",
                            "Head of risk")
                    .doesNotContain("Copy");
            assertThat(text(pages.get(1))).startsWith("Do the gates hold?");
            assertThat(text(pages.get(pages.size() - 1))).endsWith("Page " + pages.size() + " of " + pages.size());
            browser.openAllNumbers();
            List<List<Browser.Word>> opened = browser.printed();
            assertThat(opened).hasSizeGreaterThan(pages.size());
            assertTidy(browser, Lists.concat(pages, opened));
        }
    }

    @Test
    @Tag("long")
    void twentyStressesOfThreeHundredLongNamesStillHaveOneFirstPage() throws IOException, InterruptedException {
        List<String> names =
                Lists.indexed(300, c -> "average_monthly_balance_over_the_last_twelve_months_in_account_" + c);
        List<String> columns = Lists.concat(
                Lists.indexed(300, c -> "1e6 * " + uniform(c) + " AS " + names.get(c)),
                List.of("concat('a kind of customer that marketing has named at length, number ', id % 60) AS kind"));
        Stress stress = Stress.of(range(1200, columns.toArray(String[]::new)))
                .model(Model.sql(String.join(" + ", names.subList(0, 25))).threshold(12.5e6))
                .stresses(IntStream.range(0, 20)
                        .mapToObj(s -> NamedStress.of("An adverse scenario with a rather long name, number " + s)
                                .perturb(Lists.indexed(
                                                1 + s % 5,
                                                c -> Perturbation.of(names.get(s + c))
                                                        .times(1.4, 0.6))
                                        .toArray(Perturbation[]::new)))
                        .toArray(NamedStress[]::new))
                .scan(names.toArray(String[]::new))
                .scanTheta(-1, 1)
                .gate("few", "flipRate <= 0.1")
                .gate("each", "flipRate <= 0.2", "kind", 1)
                .report(ReportDetails.of().signers("First", "Second", "Third"));
        Results results = stress.run(Output.to(folder + "/wide").data(false));
        try (Browser browser = open("wide")) {
            assertThat(browser.driver.findElements(By.cssSelector("#stress option")))
                    .hasSizeGreaterThanOrEqualTo(20);
            assertThat(browser.cells(browser.titled("The groups that fail")).stream()
                            .skip(1)
                            .map(row -> row.get(0)))
                    .hasSizeGreaterThan(50)
                    .hasSameElementsAs(Lists.map(results.gates().get(1).failures(), Results.Failure::group));
            assertThat(browser.shown("#stresses tbody tr")).hasSize(41);
            browser.openAllNumbers();
            List<List<Browser.Word>> pages = browser.printed();
            assertThat(text(pages.get(0))).contains("2 of 2 gates fail", "The stresses", "Third");
            assertTidy(browser, pages);
        }
    }
}
