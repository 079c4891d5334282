package dev.brine.server.insight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.server.testing.Program;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

class StatusPageTest {
  private static final String SCRIPT = "<script>document.title='owned'</script>";
  private static final String IMAGE = "\"><img/src=x/onerror=alert(1)>";

  private static String address(TestServer server, String path) {
    return "http://127.0.0.1:" + server.server.metricsPort() + path;
  }

  private static String get(TestServer server, String path) throws Exception {
    var request = HttpRequest.newBuilder(URI.create(address(server, path))).build();
    return HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString()).body();
  }

  private static void load(TestServer server) throws IOException {
    server
        .connect()
        .ask(
            Wire.set(SCRIPT + ":1", "x")
                + "|"
                + Wire.set(IMAGE + "\u00ff:1", "x")
                + ("|mg " + SCRIPT + ":1").repeat(1200));
  }

  @Test
  void showsTheCurveAndNoKeyUnlessAsked() throws Exception {
    try (var server = new TestServer("--metrics-port", "0")) {
      assertThat(get(server, "/")).contains("too few gets").doesNotContain("NaN");
      assertThat(get(server, "/metrics")).doesNotContain("brine_sizing_hit_ratio{");

      load(server);

      assertThat(get(server, "/"))
          .contains("16 MiB would do", "64 MiB, now")
          .doesNotContain("owned", "onerror");
      assertThat(get(server, "/metrics")).contains("brine_sizing_hit_ratio{factor=\"0.25\"} 1.0");
    }
  }

  @Test
  void saysForHowLongWritesAreKept() throws Exception {
    try (var server = new TestServer("--metrics-port", "0", "--keep-fresh", "25")) {
      server.clock.advanceSeconds(90);

      assertThat(server.connect().stat("fresh_seconds")).isEqualTo(90);
      try (var page = URI.create(address(server, "/")).toURL().openStream()) {
        assertThat(new String(page.readAllBytes(), StandardCharsets.UTF_8))
            .contains("until 25% of the cache", "the last 90 s of writes");
      }
    }
  }

  @Test
  @Tag("interop")
  void inABrowserKeysAreTextAndThePageRefreshesAndFitsAPhone() throws Exception {
    try (var server = new TestServer("--metrics-port", "0", "--status-keys")) {
      ChromeDriver browser = phone();
      try {
        browser.get(address(server, "/"));
        assertThat(browser.findElement(By.id("advice")).getText()).contains("too few gets");

        load(server);
        server.connect().ask(("mg " + "w".repeat(250) + "|").repeat(50) + "get a");
        server.clock.advanceSeconds(5);
        await()
            .atMost(Duration.ofSeconds(30))
            .ignoreExceptions()
            .untilAsserted(
                () -> {
                  assertThat(browser.findElement(By.id("hot-keys")).getText())
                      .contains(SCRIPT + ":1", "www");
                  assertThat(browser.findElement(By.id("prefixes")).getText())
                      .contains(SCRIPT, IMAGE + "%FF");
                  assertThat(browser.findElement(By.className("trends")).getText())
                      .contains("peak 95.9%");
                  assertThat(browser.findElements(By.cssSelector("script, img"))).isEmpty();
                  assertThat(browser.getTitle()).isEqualTo("Brine");
                  assertThat(
                          (Long)
                              browser.executeScript("return document.documentElement.scrollWidth"))
                      .isLessThanOrEqualTo(360);
                });
      } finally {
        browser.quit();
      }
    }
  }

  private static ChromeDriver phone() throws Exception {
    var options =
        new ChromeOptions()
            .setBinary(Program.run("bash", "-c", "command -v chromium").strip())
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setExperimentalOption(
        "mobileEmulation", Map.of("deviceMetrics", Map.of("width", 360, "height", 740)));
    var driver = new File(Program.run("bash", "-c", "command -v chromedriver").strip());
    return new ChromeDriver(
        new ChromeDriverService.Builder().usingDriverExecutable(driver).build(), options);
  }
}
