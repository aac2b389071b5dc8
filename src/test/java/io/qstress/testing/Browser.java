package io.qstress.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.logging.Level;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.logging.LoggingPreferences;

/** Opens a report in headless Chromium. */
public final class Browser {
    private Browser() {}

    /** Checks what holds for every report, moves the slider if there is one, and returns the page's text. */
    public static String read(Path report) throws IOException {
        Optional<Path> chromium = References.program("chromium");
        Optional<Path> driver = References.program("chromedriver");
        References.require(chromium.isPresent() && driver.isPresent(), "needs chromium and chromedriver on the PATH");
        assertThat(Files.size(report)).isLessThan(2_500_000);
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
        ChromeDriver browser = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(driver.get().toFile())
                        .build(),
                options);
        try {
            browser.get(report.toUri().toString());
            assertThat(browser.findElements(By.cssSelector("figure svg")))
                    .isNotEmpty()
                    .hasSameSizeAs(browser.findElements(By.cssSelector("figure[data-figure]")));
            browser.executeScript("document.querySelectorAll('details').forEach(details => { details.open = true; })");
            for (WebElement slider : browser.findElements(By.id("theta"))) {
                Supplier<List<Object>> drawn =
                        () -> browser.findElements(By.cssSelector("#move figure svg, #slices figure svg")).stream()
                                .<Object>map(
                                        svg -> svg.getDomProperty("innerHTML").replaceAll("zr\\d+-c\\d+", ""))
                                .toList();
                slider.sendKeys(Keys.HOME);
                List<Object> first = drawn.get();
                slider.sendKeys(Keys.END);
                assertThat(drawn.get()).isNotEqualTo(first);
                slider.sendKeys(Keys.HOME);
                assertThat(drawn.get()).isEqualTo(first);
            }
            // Every tooltip is opened, so that a name which escaped would show as an element.
            browser.executeScript(
                    "document.querySelectorAll('.plot').forEach(plot => echarts.getInstanceByDom(plot).dispatchAction({ type: 'showTip', seriesIndex: 0, dataIndex: 0 }))");
            assertThat(browser.findElements(By.cssSelector("b, img"))).isEmpty();
            assertThat(browser.findElements(By.cssSelector("figure[data-figure] table")))
                    .hasSameSizeAs(browser.findElements(By.cssSelector("figure[data-figure]")));
            assertThat(browser.manage().logs().get(LogType.BROWSER).getAll()).isEmpty();
            assertThat(browser.manage().logs().get(LogType.PERFORMANCE).getAll().stream()
                            .map(LogEntry::getMessage)
                            .filter(event -> event.contains("\"Network.requestWillBeSent\"")))
                    .isNotEmpty()
                    .noneMatch(event -> event.matches("(?s).*\"url\":\"(https?|wss?):.*"));
            return browser.findElement(By.tagName("body")).getText();
        } finally {
            browser.quit();
        }
    }
}
