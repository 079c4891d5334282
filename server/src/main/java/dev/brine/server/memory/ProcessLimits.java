package dev.brine.server.memory;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What {@code ulimit -v} and {@code ulimit -d} leave the process. */
final class ProcessLimits {
  private static final long ADDRESS_SPACE = read("limits", "Max address space");
  private static final long DATA = read("limits", "Max data size");

  private ProcessLimits() {}

  static long bytesLeft() {
    return Math.min(left(ADDRESS_SPACE, "VmSize:"), left(DATA, "VmData:"));
  }

  private static long left(long limit, String usedKibibytes) {
    return limit < 0 ? Long.MAX_VALUE : limit - 1024 * read("status", usedKibibytes);
  }

  /** The number after a label, or -1 if there is none. */
  private static long read(String file, String label) {
    try {
      Matcher found =
          Pattern.compile(label + "\\s+(\\d{1,18})\\s")
              .matcher(Files.readString(Path.of("/proc/self", file), ISO_8859_1));
      return found.find() ? Long.parseLong(found.group(1)) : -1;
    } catch (IOException notLinux) {
      return -1;
    }
  }
}
