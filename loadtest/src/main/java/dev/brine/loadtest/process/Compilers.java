package dev.brine.loadtest.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Watches a JVM's just-in-time compilers from outside, to tell when it has warmed up. */
public final class Compilers {
  private Compilers() {}

  /** Zero for a process that is no JVM, and NaN where the system does not say. */
  public static double cpuSeconds(long pid) {
    try (Stream<Path> threads = Files.list(Path.of("/proc", String.valueOf(pid), "task"))) {
      return threads.mapToDouble(Compilers::cpuSeconds).sum();
    } catch (IOException | UncheckedIOException e) {
      return Double.NaN;
    }
  }

  /** A thread's line is "id (name)" and then fields, of which two count hundredths of a second. */
  private static double cpuSeconds(Path thread) {
    try {
      String status = Files.readString(thread.resolve("stat"), ISO_8859_1);
      String[] fields = status.substring(status.lastIndexOf(')') + 2).split(" ", -1);
      return status.contains(" CompilerThre")
          ? (Long.parseLong(fields[11]) + Long.parseLong(fields[12])) / 100.0
          : 0;
    } catch (IOException e) {
      return 0; // The thread has just ended.
    }
  }
}
