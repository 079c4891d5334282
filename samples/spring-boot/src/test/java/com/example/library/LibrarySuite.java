package com.example.library;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.annotation.DirtiesContext;

/** What the application does on Brine and on memcached. Each test uses keys of its own. */
@SpringBootTest(
    webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
    properties = {"server.address=127.0.0.1", "brine.timeout=15s"})
@DirtiesContext
abstract class LibrarySuite {
  @Autowired Library library;
  @Autowired private Database database;

  @Value("${local.server.port}")
  private int port;

  private int queriesBefore;

  @BeforeEach
  void startCounting() {
    queriesBefore = database.queries();
  }

  int queries() {
    return database.queries() - queriesBefore;
  }

  @Test
  void recordsAndNullAreCachedUnderAnyKey() {
    String longTitle = "A very long title, ".repeat(100);
    for (String title :
        List.of("Salt: a history", longTitle + 1, longTitle + 2, "Соль\n", "No such book")) {
      Book first = library.find(title);

      assertThat(library.find(title)).isEqualTo(first);
      assertThat(first == null).isEqualTo(title.startsWith("No"));
    }
    assertThat(queries()).isEqualTo(5);
  }

  @Test
  void aPutReplacesAndAnEvictionRemoves() {
    var corrected = new Book("Brine", LocalDate.of(1999, 9, 9), List.of());
    Book original = library.find("Brine");

    library.correct(corrected);
    assertThat(library.find("Brine")).isEqualTo(corrected);
    library.forget("Brine");
    assertThat(library.find("Brine")).isEqualTo(original);
  }

  @Test
  void concurrentCallersOfASyncMethodQueryOnce() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(16);
    try {
      Callable<List<Book>> search = () -> library.search("sea salt", 1850);
      for (Future<List<Book>> found : threads.invokeAll(Collections.nCopies(16, search))) {
        assertThat(found.get()).extracting(Book::title).containsExactly("sea salt in 1850");
      }
    } finally {
      threads.shutdown();
    }
    assertThat(queries()).isOne();
  }

  @Test
  void allEntriesClearsOneCache() {
    library.search("mines", 1900);
    library.find("Kept");

    library.forgetSearches();

    library.find("Kept");
    assertThat(queries()).isEqualTo(2);
    library.search("mines", 1900);
    assertThat(queries()).isEqualTo(3);
  }

  @Test
  void theActuatorShowsHealthAndMeters() throws IOException {
    library.find("Metered");
    library.find("Metered");

    assertThat(actuator("health/brine"))
        .contains("\"status\":\"UP\"")
        .containsPattern("\"127.0.0.1:\\d+\":\"UP\"");
    for (String meter :
        List.of(
            "cache.gets?tag=cache:books&tag=result:hit",
            "cache.gets?tag=cache:books&tag=result:miss",
            "cache.puts?tag=cache:books",
            "brine.operations?tag=operation:set",
            "brine.keys.read?tag=result:hit",
            "brine.nodes?tag=state:up")) {
      assertThat(actuator("metrics/" + meter)).as(meter).containsPattern("\"value\":[1-9]");
    }
  }

  private String actuator(String path) throws IOException {
    URI address = URI.create("http://127.0.0.1:" + port + "/actuator/" + path);
    try (InputStream body = address.toURL().openStream()) {
      return new String(body.readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
