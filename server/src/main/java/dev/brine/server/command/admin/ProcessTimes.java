package dev.brine.server.command.admin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** The processor time that this process has used. */
record ProcessTimes(Duration user, Duration system) {
  /** Linux reports in hundredths of a second, whatever its own timer does. */
  private static final int MILLIS_PER_TICK = 10;

  static ProcessTimes read() {
    try {
      String stat = Files.readString(Path.of("/proc/self/stat"), ISO_8859_1);
      // The fields after the command's name, which may itself hold spaces, start with the third.
      String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
      return new ProcessTimes(ticks(fields[14 - 3]), ticks(fields[15 - 3]));
    } catch (IOException notLinux) {
      Duration total = ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO);
      return new ProcessTimes(total, Duration.ZERO);
    }
  }

  private static Duration ticks(String count) {
    return Duration.ofMillis(Long.parseLong(count) * MILLIS_PER_TICK);
  }
}
