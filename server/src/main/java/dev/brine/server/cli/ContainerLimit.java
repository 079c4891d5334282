package dev.brine.server.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The memory limit that Linux's control groups put on this process. */
final class ContainerLimit {
  /** Version 1 says "no limit" with a number near the largest long. */
  private static final String PLAUSIBLE_BYTES = "\\d{1,16}";

  private ContainerLimit() {}

  /** The lowest limit of its group and those above it, or zero for none. */
  static long read(Path root) {
    Path mounts = root.resolve("sys/fs/cgroup");
    return linesOf(root.resolve("proc/self/cgroup"))
        .map(line -> line.split(":", 3))
        .filter(fields -> fields.length == 3)
        .flatMap(fields -> limitFiles(mounts, fields[1], fields[2]))
        .flatMap(ContainerLimit::linesOf)
        .filter(text -> text.matches(PLAUSIBLE_BYTES))
        .mapToLong(Long::parseLong)
        .min()
        .orElse(0);
  }

  /**
   * A container may be told its group's whole path and yet see that group as the top, so each level
   * is tried.
   */
  private static Stream<Path> limitFiles(Path mounts, String controllers, String group) {
    boolean isVersion2 = controllers.isEmpty();
    if (!isVersion2 && !List.of(controllers.split(",", -1)).contains("memory")) {
      return Stream.of();
    }
    Path top = mounts.resolve(controllers);
    return Stream.iterate(Path.of(top + group), folder -> folder.startsWith(top), Path::getParent)
        .map(folder -> folder.resolve(isVersion2 ? "memory.max" : "memory.limit_in_bytes"));
  }

  private static Stream<String> linesOf(Path file) {
    try {
      return Files.readAllLines(file).stream();
    } catch (IOException absent) {
      return Stream.of();
    }
  }
}
