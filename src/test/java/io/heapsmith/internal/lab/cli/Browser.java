package io.heapsmith.internal.lab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Starts the headless Chromium that is installed. Nothing is downloaded. */
final class Browser {
  private Browser() {}

  /** Without one, the test is skipped; but in CI it fails. */
  static ChromeDriver start() {
    Optional<File> browser = onPath("chromium");
    Optional<File> driver = onPath("chromedriver");
    boolean installed = browser.isPresent() && driver.isPresent();
    String advice = "no browser; on Debian: apt install chromium chromium-driver";
    if (System.getenv("CI") != null) assertThat(installed).as(advice).isTrue();
    assumeTrue(installed, advice);

    ChromeOptions options = new ChromeOptions().setBinary(browser.orElseThrow());
    // The sandbox does not start in a container.
    options.addArguments(
        "--headless", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1200,900");
    options.addArguments("--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND");
    options.setCapability("goog:loggingPrefs", Map.of("browser", "ALL", "performance", "ALL"));
    return new ChromeDriver(
        new ChromeDriverService.Builder().usingDriverExecutable(driver.orElseThrow()).build(),
        options);
  }

  private static Optional<File> onPath(String name) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .map(folder -> new File(folder, name))
        .filter(File::canExecute)
        .findFirst();
  }
}
