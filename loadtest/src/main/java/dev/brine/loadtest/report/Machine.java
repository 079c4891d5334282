package dev.brine.loadtest.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.sun.management.OperatingSystemMXBean;
import dev.brine.loadtest.process.ProcFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Properties;

/** What a report says of where it was made. It names no host and no user. */
public final class Machine {
  private Machine() {}

  static Map<String, String> describe() {
    long memory =
        ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put("Date", Instant.now().truncatedTo(ChronoUnit.SECONDS).toString());
    facts.put(
        "Processor",
        ProcFiles.field("cpuinfo", "model name").orElse(System.getProperty("os.arch"))
            + ", "
            + cores()
            + (cores() == 1 ? " core" : " cores"));
    facts.put("Memory", Cell.format(memory / 0x1p30, 1) + " GiB");
    facts.put("System", System.getProperty("os.name") + " " + System.getProperty("os.version"));
    return facts;
  }

  public static int cores() {
    return Runtime.getRuntime().availableProcessors();
  }

  public static Map<String, String> versions() {
    Properties built = new Properties();
    try {
      built.load(new StringReader(resource("versions.properties")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Map<String, String> versions = new LinkedHashMap<>();
    versions.put("Brine", built.getProperty("Brine"));
    versions.put("Caffeine", built.getProperty("Caffeine"));
    versions.put("Java", System.getProperty("java.version"));
    return versions;
  }

  static String resource(String name) {
    try (InputStream in = requireNonNull(Machine.class.getResourceAsStream(name))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
