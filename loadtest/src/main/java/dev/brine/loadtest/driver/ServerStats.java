package dev.brine.loadtest.driver;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a server says of itself. One that will not say, as some proxies do not, has no rows. */
public record ServerStats(Map<String, String> rows) {

  private static final Pattern ROW = Pattern.compile("(?m)^(?:STAT )?(\\w+)[ :](\\S+)");

  public static ServerStats read(Target target, Duration timeout) {
    boolean isRedis = target.protocol() == Protocol.REDIS;
    Map<String, String> rows = new HashMap<>();
    try (Pipe pipe = Pipe.open(target, timeout)) {
      // Quitting makes the server end the reply, whatever it thinks of the question.
      String reply =
          pipe.ask(
              (isRedis ? "INFO\r\nQUIT\r\n" : "stats\r\nquit\r\n").getBytes(US_ASCII),
              isRedis ? "+OK\r\n" : "END\r\n");
      ROW.matcher(reply).results().forEach(row -> rows.put(row.group(1), row.group(2)));
    } catch (IOException e) {
      // If the server is really gone, the load itself finds out and says so.
      return new ServerStats(Map.of());
    }
    return new ServerStats(rows);
  }

  /** The first of these rows that the server has, or NaN. */
  public double number(String... names) {
    return Arrays.stream(names)
        .map(name -> rows.getOrDefault(name, ""))
        .filter(value -> value.matches("\\d+(\\.\\d+)?"))
        .mapToDouble(Double::parseDouble)
        .findFirst()
        .orElse(Double.NaN);
  }

  double cpuSeconds() {
    return number("rusage_user", "used_cpu_user") + number("rusage_system", "used_cpu_sys");
  }

  int threads() {
    return Math.max(1, (int) number("threads"));
  }

  public double items() {
    Matcher redisKeys = Pattern.compile("keys=(\\d+)").matcher(rows.getOrDefault("db0", ""));
    return redisKeys.find() ? Double.parseDouble(redisKeys.group(1)) : number("curr_items");
  }

  public double evictions() {
    return number("evictions", "evicted_keys");
  }

  public String version() {
    return rows.getOrDefault(
        "brine_version",
        rows.getOrDefault("redis_version", rows.getOrDefault("version", "unknown")));
  }
}
