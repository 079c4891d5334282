package dev.brine.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.TestServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compiles the Java blocks in the documentation, and runs them on a real server. Those that need
 * other modules must be excerpts of the sample application, which the interop profile runs.
 */
@ExtendWith(LeakCheck.class)
class DocumentedExamplesTest {
  private static final Pattern JAVA_BLOCK = Pattern.compile("```java\\R(.*?)```", Pattern.DOTALL);
  private static final Pattern NEEDS_OTHER_MODULES =
      Pattern.compile("@Cacheable|BrineTestServer|BrineExtension");
  private static final String PROGRAM =
      """
      import dev.brine.client.*;
      import java.nio.charset.*;
      import java.time.*;
      import java.util.*;

      public class Example {
        public static void run() throws Exception {
          %s
        }
      }
      """;

  @TempDir Path folder;

  @Test
  void theReadmesExampleStoresItsGreeting() throws Exception {
    List<String> blocks = javaBlocks("README.md");
    assertThat(blocks).hasSize(1);

    try (TestServer server = Backend.BRINE.start();
        var client = BrineClient.connect(server.address())) {
      run(blocks.get(0), server);

      assertThat(client.withCodec(Codec.utf8()).get("greeting")).contains("hello");
    }
  }

  /** The first block is a whole program, and the others use its {@code client}. */
  @Test
  void theClientPagesExamplesRun() throws Exception {
    List<String> blocks =
        javaBlocks("docs/client.md").stream()
            .filter(NEEDS_OTHER_MODULES.asPredicate().negate())
            .toList();
    var statements = new StringBuilder(blocks.get(0));
    statements.append("try (var client = BrineClient.connect(\"127.0.0.1:11211\")) {");
    blocks.stream().skip(1).forEach(block -> statements.append("{\n" + block + "}\n"));

    try (TestServer server = Backend.BRINE.start();
        var client = BrineClient.connect(server.address())) {
      run(statements + "}", server);

      assertThat(client.scan("", 100).keys())
          .extracting(KeyInfo::key)
          .contains("greeting", "births:Ada%20Lovelace", "visits", "requests:ada", "page:home")
          .doesNotContain("user:1");
    }
  }

  @Test
  void theClientPagesOtherExamplesAreInTheSample() throws IOException {
    var sample = new StringBuilder();
    try (Stream<Path> files = Files.walk(Path.of("../samples/spring-boot/src"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        sample.append(Files.readString(file));
      }
    }

    assertThat(javaBlocks("docs/client.md"))
        .filteredOn(NEEDS_OTHER_MODULES.asPredicate())
        .hasSize(3)
        .allSatisfy(block -> assertThat(sample).containsIgnoringWhitespaces(block));
  }

  private static List<String> javaBlocks(String page) throws IOException {
    String text = Files.readString(Path.of("..", page));
    return JAVA_BLOCK.matcher(text).results().map(block -> block.group(1)).toList();
  }

  private void run(String statements, TestServer server) throws Exception {
    String source = PROGRAM.formatted(statements.replace("127.0.0.1:11211", server.address()));
    Path file = Files.writeString(folder.resolve("Example.java"), source);
    Path client =
        Path.of(BrineClient.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    var errors = new ByteArrayOutputStream();
    String[] arguments = {"-encoding", "UTF-8", "-cp", client.toString(), file.toString()};
    int status = ToolProvider.getSystemJavaCompiler().run(null, errors, errors, arguments);
    assertThat(status).as(errors.toString(UTF_8)).isZero();

    try (var loader =
        new URLClassLoader(new URL[] {folder.toUri().toURL()}, getClass().getClassLoader())) {
      loader.loadClass("Example").getMethod("run").invoke(null);
    }
  }
}
