package dev.brine.loadtest.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** Linux's status files. */
public final class ProcFiles {
  private ProcFiles() {}

  /** The first "name: value" line of a file under /proc. Empty on other systems. */
  public static Optional<String> field(String file, String name) {
    try (Stream<String> lines = Files.lines(Path.of("/proc", file), ISO_8859_1)) {
      return lines
          .filter(line -> line.startsWith(name))
          .map(line -> line.substring(line.indexOf(':') + 1).strip())
          .findFirst();
    } catch (IOException | UncheckedIOException e) {
      return Optional.empty();
    }
  }
}
