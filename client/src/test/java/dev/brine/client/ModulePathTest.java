package dev.brine.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.client.testing.Programs;
import dev.brine.client.testing.ScriptedServer;
import io.netty.util.Version;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A modular application, built and run with the JDK's own tools. */
@Tag("interop")
class ModulePathTest {
  private static final Path JDK = Path.of(System.getProperty("java.home"));
  private static final String NETTY = System.getProperty("expected.netty", "4.2");
  private static final Pattern RUNTIME_DEPENDENCY =
      Pattern.compile(
          "(classes|(brine-protocol|jspecify|netty-(buffer|common|handler|resolver|%s|transport(-native-unix-common)?))-\\d.*)"
              .formatted(NETTY.equals("4.1") ? "codec" : "codec-base"));
  private static final String MAIN =
      """
      package app;

      import dev.brine.client.*;

      public class Main {
        public static void main(String[] args) {
          try (var client = BrineClient.connect(args[0])) {
            Module module = BrineClient.class.getModule();
            System.out.print(client.withCodec(Codec.utf8()).get("echo").orElseThrow());
            System.out.print(" internals=" + module.isExported("dev.brine.client.internal"));
          }
        }
      }
      """;

  @TempDir Path folder;

  @Test
  void theBuildChoseTheNettyThatItMeantTo() {
    assertThat(Version.identify().values())
        .filteredOn(part -> part.artifactId().matches("netty-(common|transport|handler)"))
        .hasSize(3)
        .allMatch(part -> part.artifactVersion().startsWith(NETTY + "."));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "requires io.netty.handler;"})
  void itRunsAndCannotSeeTheInternals(String moreLines) throws IOException {
    String modules = compile(moreLines);

    assertRuns(JDK, "--module-path=" + modules);
  }

  @Test
  @DisabledIfSystemProperty(
      named = "expected.netty",
      matches = "4\\.1",
      disabledReason = "Netty 4.1 has no module descriptors")
  void jlinkMakesAnImageOfIt() throws IOException {
    Path image = folder.resolve("image");

    Programs.run(
        List.of(tool(JDK, "jlink"), "-p", compile(""), "--add-modules=app", "--output=" + image));

    assertRuns(image, "--add-modules=app");
  }

  /** Returns the module path, with the application on it. */
  private String compile(String moreLines) throws IOException {
    String descriptor = "module app { requires dev.brine.client; %s }".formatted(moreLines);
    String modules =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(entry -> !Path.of(entry).endsWith("server/target/classes"))
            .filter(entry -> RUNTIME_DEPENDENCY.matcher(new File(entry).getName()).matches())
            .collect(Collectors.joining(File.pathSeparator));
    String classes = folder.resolve("classes").toString();
    Programs.run(
        List.of(
            tool(JDK, "javac"),
            "--module-path=" + modules,
            "-d",
            classes,
            Files.writeString(folder.resolve("module-info.java"), descriptor).toString(),
            Files.writeString(folder.resolve("Main.java"), MAIN).toString()));
    return modules + File.pathSeparator + classes;
  }

  private static void assertRuns(Path runtime, String option) throws IOException {
    try (var server = new ScriptedServer(ScriptedServer.ECHO)) {
      String output =
          Programs.run(
              List.of(tool(runtime, "java"), option, "-m", "app/app.Main", server.address()));

      assertThat(output).endsWith("echo internals=false");
    }
  }

  private static String tool(Path runtime, String name) {
    return runtime.resolve("bin").resolve(name).toString();
  }
}
