package io.heapsmith.internal.lab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.jr.ob.JSON;
import io.heapsmith.internal.lab.report.Charts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.logging.LogEntry;

@Tag("slow")
class ReportInBrowserTest {
  private static final String HOSTILE = "\"'><img src=x onerror=alert(1)><script>&amp;<!--";

  @TempDir static Path folder;
  private static ChromeDriver browser;
  private static Path report;

  @BeforeAll
  static void writeAReport() throws IOException {
    browser = Browser.start();
    Path trace = Files.writeString(folder.resolve(HOSTILE + ".rep"), "a 0 100\na 1 900\nf 0\n");
    Path plugIn =
        Files.copy(Path.of("target/plugins/libheapsmith-tlsf.so"), folder.resolve(HOSTILE + ".so"));
    report = folder.resolve("compare.html");
    Run run =
        Run.of(
            "compare checkerboard --algorithm hybrid,first-fit --backend c --min-heap --report",
            report,
            trace,
            "--plugin",
            plugIn);
    assertThat(run.status()).as(run.err()).isZero();
  }

  @AfterAll
  static void quit() {
    if (browser != null) browser.quit();
  }

  @BeforeEach
  void open() {
    log("performance"); // drops what the browser did before
    browser.get(report.toUri().toString());
  }

  @AfterEach
  void hadNoErrorsAndFetchedOnlyItself() throws IOException {
    assertThat(log("browser")).isEmpty();
    assertThat(requestedUrls())
        .isNotEmpty()
        .allMatch(url -> url.matches("file:.*/(compare|command|experiments|axis)\\.html"));
  }

  private static List<String> requestedUrls() throws IOException {
    List<String> urls = new ArrayList<>();
    for (String entry : log("performance")) {
      Object event = field(JSON.std.anyFrom(entry), "message");
      if (field(event, "method").equals("Network.requestWillBeSent"))
        urls.add((String) field(field(field(event, "params"), "request"), "url"));
    }
    return urls;
  }

  private static Object field(Object json, String name) {
    return ((Map<?, ?>) json).get(name);
  }

  private static List<String> log(String kind) {
    return browser.manage().logs().get(kind).getAll().stream().map(LogEntry::getMessage).toList();
  }

  private static WebElement find(String selector) {
    return browser.findElement(By.cssSelector(selector));
  }

  // One script, since a round trip for each element is slow.
  private static List<String> shown(String selector) {
    String script =
        "return [...document.querySelectorAll(arguments[0])]"
            + ".filter(element => element.checkVisibility()).map(element => element.textContent)";
    return ((List<?>) browser.executeScript(script, selector))
        .stream().map(String::valueOf).toList();
  }

  private static Object firstMap() {
    return browser.executeScript("return document.querySelector('canvas').toDataURL()");
  }

  @Test
  void opensWithTheConclusionAndHasEverySection() {
    assertThat(find("h1").getText()).startsWith("For these 2 workloads, choose ");
    assertThat(shown("h2"))
        .containsExactly(
            "Speed against aged utilisation",
            "Smallest heap",
            "Memory held and memory requested",
            "Heap maps",
            "Sizes and lifetimes",
            "All results",
            "Method and machine");
  }

  @Test
  void repaintsTheMapsAsTheSliderMoves() {
    find(".slider input").sendKeys(Keys.HOME);
    Object atTheStart = firstMap();
    assertThat(find("output").getText()).startsWith("after call 80: ");
    find(".slider input").sendKeys(Keys.END);
    assertThat(find("output").getText()).startsWith("after call 4,000: ");
    assertThat(firstMap()).isNotEqualTo(atTheStart);
    find(".slider input").sendKeys(Keys.HOME);
    assertThat(firstMap()).isEqualTo(atTheStart);
  }

  @Test
  void sortsNumbersByValueWithBlanksLast() {
    find("th:last-child button").click();
    assertThat(smallestHeaps()).hasSize(6).isSorted();
    find("th:last-child button").click();
    assertThat(smallestHeaps()).hasSize(6).isSortedAccordingTo(Comparator.reverseOrder());
  }

  private static List<Long> smallestHeaps() {
    return shown("td:last-child").stream()
        .takeWhile(cell -> !cell.isEmpty())
        .map(cell -> Long.valueOf(cell.replace(",", "")))
        .toList();
  }

  @Test
  void keepsHostileNamesAsText() {
    find("option:last-child").click();
    assertThat(shown(".explanation")).anyMatch(line -> line.startsWith(HOSTILE + " makes 3 calls"));
    assertThat(shown("td:nth-child(-n+2)")).contains(HOSTILE, HOSTILE + ".so");
    assertThat(browser.findElements(By.cssSelector("img, [onerror]"))).isEmpty();
    assertThat(browser.findElements(By.tagName("script"))).hasSize(1);
  }

  @Test
  void followsTheReadersColourScheme() {
    assertThat(backgroundIn("dark")).isNotEqualTo(backgroundIn("light"));
  }

  private static String backgroundIn(String scheme) {
    browser.executeCdpCommand(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
    return find("body").getCssValue("background-color");
  }

  @Test
  void showsExperimentsOneAtATime() {
    Path experiments = folder.resolve("experiments.html");
    Run.of(
        "experiments checkerboard tiny-equal --algorithm compact,first-fit --report", experiments);
    browser.get(experiments.toUri().toString());
    assertThat(find("h1").getText()).isEqualTo("compact packs blocks best in 4 of 4 trials.");
    assertThat(shown("h2")).contains("Efficiency in checkerboard", "Heap maps");
    find("option:last-child").click();
    assertThat(shown("h2"))
        .contains("Efficiency in tiny-equal")
        .doesNotContain("Efficiency in checkerboard");
  }

  @Test
  void showsEachRunOfACommandAndKeepsItsWordsAsText() {
    Path page = folder.resolve("command.html");
    String compare = "compare --runs 3 --only glibc,heapsmith-malloc --report";
    Run.of(compare, page, "--", "sh", "-c", "sleep 0.5", HOSTILE);
    browser.get(page.toUri().toString());
    assertThat(shown("h2"))
        .startsWith("Memory over time", "Wall time", "Processor time", "Peak memory");
    assertThat(shown(".memory polyline")).hasSize(2);
    assertThat(shown(".bars b")).hasSize(3 * shown(".bars i").size()).isNotEmpty();
    assertThat(find(".command").getText()).contains("<img src=x onerror=alert(1)>");
    assertThat(browser.findElements(By.cssSelector("img, [onerror]"))).isEmpty();
  }

  @Test
  void clipsNoLabelWhereverTheLastTickFalls() throws IOException {
    Path page = Files.writeString(folder.resolve("axis.html"), Charts.withLastTicksAtTheEdge());
    browser.get(page.toUri().toString());
    String clipped =
        """
        return [...document.querySelectorAll('.frontier text')].filter(text => {
          const [label, chart] = [text, text.ownerSVGElement].map(e => e.getBoundingClientRect());
          return label.left < chart.left - 0.5 || label.right > chart.right + 0.5;
        }).map(text => text.textContent)
        """;
    assertThat(shown(".axis text")).contains("200", "5,000", "1,000,000");
    assertThat((List<?>) browser.executeScript(clipped)).isEmpty();
  }
}
