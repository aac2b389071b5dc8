package io.qstress.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.logging.Level;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.logging.LoggingPreferences;

/** A report in headless Chromium. */
public final class Browser implements AutoCloseable {
    /** A word on a printed page, and its box in points. */
    public record Word(String text, double left, double top, double right, double bottom) {}

    private static final Pattern WORD =
            Pattern.compile("<word xMin=\"(.*?)\" yMin=\"(.*?)\" xMax=\"(.*?)\" yMax=\"(.*?)\">(.*?)</word>");

    public final ChromeDriver driver;
    private final Path report;

    private Browser(ChromeDriver driver, Path report) {
        this.driver = driver;
        this.report = report;
    }

    public static Browser open(Path report) throws IOException {
        Optional<Path> chromium = References.program("chromium");
        Optional<Path> driver = References.program("chromedriver");
        References.require(chromium.isPresent() && driver.isPresent(), "needs chromium and chromedriver on the PATH");
        assertThat(Files.size(report)).isLessThanOrEqualTo(2_500_000);
        ChromeOptions options = new ChromeOptions()
                .setBinary(chromium.get().toFile())
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--disable-dev-shm-usage",
                        "--window-size=1200,900");
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        LoggingPreferences logs = new LoggingPreferences();
        logs.enable(LogType.BROWSER, Level.WARNING);
        logs.enable(LogType.PERFORMANCE, Level.ALL);
        options.setCapability("goog:loggingPrefs", logs);
        Browser browser = new Browser(
                new ChromeDriver(
                        new ChromeDriverService.Builder()
                                .usingDriverExecutable(driver.get().toFile())
                                .build(),
                        options),
                report);
        browser.driver.get(report.toUri().toString());
        return browser;
    }

    /** Checks what holds for every report under each stress of the control, and returns the page's text under all of them. */
    public static String read(Path report) throws IOException {
        try (Browser browser = open(report)) {
            StringBuilder text = new StringBuilder();
            long stresses = (Long) browser.run("return document.getElementById('stress').length");
            for (int s = 0; s < Math.max(1, stresses); s++) {
                if (stresses > 1) {
                    browser.pick(s);
                }
                browser.checkShown();
                text.append(browser.run("return document.querySelector('main').innerText"));
            }
            return text.toString();
        }
    }

    public Object run(String script, Object... arguments) {
        return driver.executeScript(script, arguments);
    }

    /** The visible elements of a selector. */
    @SuppressWarnings("unchecked")
    public List<WebElement> shown(String selector) {
        return (List<WebElement>) run(
                "return [...document.querySelectorAll(arguments[0])].filter(node => node.checkVisibility())", selector);
    }

    public List<String> texts(String selector) {
        return shown(selector).stream()
                .map(node -> node.getDomProperty("textContent"))
                .toList();
    }

    /** The visible chart or table whose title starts so. */
    public WebElement titled(String title) {
        return (WebElement) run("""
                return [...document.querySelectorAll('figure, .table')]
                  .filter(node => node.checkVisibility() && node.querySelector('strong').textContent.startsWith(arguments[0]))
                  .sort((a, b) => a.matches('.numbers') - b.matches('.numbers'))[0]""", title);
    }

    /** The visible rows of a table, with its header. */
    @SuppressWarnings("unchecked")
    public List<List<String>> cells(WebElement holder) {
        return (List<List<String>>) run(
                "return [...arguments[0].querySelectorAll('tr')].filter(row => row.checkVisibility()).map(row => [...row.cells].map(cell => cell.textContent))",
                holder);
    }

    /** Presses a button of a chart or a table. */
    public void press(WebElement holder, String label) {
        WebElement button = holder.findElement(By.xpath(".//button[. = '" + label + "']"));
        run("arguments[0].scrollIntoView({ block: 'center' })", button);
        button.click();
    }

    /** Opens a chart's numbers, and gives their table. */
    public WebElement numbers(WebElement figure) {
        press(figure, "Show the numbers");
        return (WebElement) run("return arguments[0].nextElementSibling", figure);
    }

    public void pick(int stress) {
        run(
                "const picker = document.getElementById('stress'); picker.value = arguments[0]; picker.dispatchEvent(new Event('change'))",
                stress);
    }

    public void openAllNumbers() {
        run("""
            document.querySelectorAll('details').forEach(details => { details.open = true; });
            document.querySelectorAll('button[aria-expanded=false]').forEach(button => button.click())""");
    }

    public void resize(int width, int height) {
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
        driver.navigate().refresh();
    }

    private void checkShown() {
        assertThat(shown("figure svg")).hasSameSizeAs(shown("figure"));
        openAllNumbers();
        assertThat(shown(".numbers table")).hasSameSizeAs(shown("figure"));
        assertThat(texts(".scope")).hasSameSizeAs(shown("figure, .table")).doesNotContain("");
        assertThat(texts("td:not(.text)"))
                .allMatch(cell -> cell.matches("|no value|-?Infinity|[-+]?\\d{1,3}(,\\d{3})*(\\.\\d+)?(E[-+]\\d+)?%?"));
        // Every tooltip is opened, so that a name which escaped would show as an element.
        run(
                "document.querySelectorAll('.plot').forEach(plot => echarts.getInstanceByDom(plot).dispatchAction({ type: 'showTip', seriesIndex: 0, dataIndex: 0 }))");
        assertThat(driver.findElements(By.cssSelector("b, img"))).isEmpty();
        for (WebElement slider : shown("#theta")) {
            slider.sendKeys(Keys.HOME);
            List<String> first = texts("[data-follows]");
            slider.sendKeys(Keys.END);
            assertThat(texts("[data-follows]")).isNotEmpty().doesNotContainAnyElementsOf(first);
        }
    }

    /** The words of each page that the browser prints on A4. */
    public List<List<Word>> printed() throws IOException, InterruptedException {
        Optional<Path> reader = References.program("pdftotext");
        References.require(reader.isPresent(), "needs pdftotext on the PATH");
        Object pdf = driver.executeCdpCommand("Page.printToPDF", Map.of("preferCSSPageSize", true))
                .get("data");
        Path file = Files.write(
                Files.createTempFile(report.getParent().getParent(), "report", ".pdf"),
                Base64.getDecoder().decode((String) pdf));
        Process process = new ProcessBuilder(reader.get().toString(), "-bbox", file.toString(), "-").start();
        String boxes = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).isZero();
        return Stream.of(boxes.split("<page ", -1))
                .skip(1)
                .map(page -> WORD.matcher(page)
                        .results()
                        .map(word -> new Word(
                                word.group(5),
                                Double.parseDouble(word.group(1)),
                                Double.parseDouble(word.group(2)),
                                Double.parseDouble(word.group(3)),
                                Double.parseDouble(word.group(4))))
                        .toList())
                .toList();
    }

    /** Fails if the page logged a fault, or asked the network for anything. */
    @Override
    public void close() {
        try {
            assertThat(driver.manage().logs().get(LogType.BROWSER).getAll()).isEmpty();
            assertThat(driver.manage().logs().get(LogType.PERFORMANCE).getAll().stream()
                            .map(LogEntry::getMessage)
                            .filter(event -> event.contains("\"Network.requestWillBeSent\"")))
                    .isNotEmpty()
                    .noneMatch(event -> event.matches("(?s).*\"url\":\"(https?|wss?):.*"));
        } finally {
            driver.quit();
        }
    }
}
