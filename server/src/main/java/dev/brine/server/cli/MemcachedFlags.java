package dev.brine.server.cli;

import dev.brine.server.SetupException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The rest of memcached's command line. A flag that only tunes memcached's insides is accepted with
 * a notice. One that asks for something that Brine does not do is refused.
 */
final class MemcachedFlags {
  private static final Pattern TUNING_OPTIONS =
      Pattern.compile(
          "(no_)?(modern|maxconns_fast|hashpower|hashexpand|hash_algorithm|tail_repair_time"
              + "|lru_\\w+|(hot|warm)_\\w+|temporary_ttl|slab_\\w+|chunked_items|inline_ascii_resp"
              + "|track_sizes|\\w+_logbuf_size|read_buf_mem_limit"
              + "|ssl_wbuf_size|ssl_session_cache)|no_drop_privileges");

  private final List<String> ignored = new ArrayList<>();

  @Option(
      names = {"-Z", "--enable-ssl"},
      description = "Use TLS, set up with memcached's -o ssl_* options.")
  boolean enableSsl;

  @Option(
      names = {"-o", "--extended"},
      split = ",",
      paramLabel = "NAME[=VALUE]",
      description = "memcached's extended options.")
  List<String> extended = new ArrayList<>();

  @Option(
      names = {"-U", "--udp-port"},
      hidden = true)
  @Nullable Integer udpPort;

  @Option(
      names = {"-u", "--user"},
      hidden = true)
  @Nullable String user;

  @Option(
      names = {"-B", "--protocol"},
      hidden = true)
  String protocol = "auto";

  @Option(
      names = {"-f", "--slab-growth-factor"},
      hidden = true)
  @Nullable String growthFactor;

  @Option(
      names = {"-n", "--slab-min-size"},
      hidden = true)
  @Nullable String minSlabSize;

  @Option(
      names = {"-R", "--max-reqs-per-event"},
      hidden = true)
  @Nullable String requestsPerEvent;

  @Option(
      names = {"-N", "--napi-ids"},
      hidden = true)
  @Nullable String napiIds;

  @Option(
      names = {"-L", "--enable-largepages"},
      hidden = true)
  boolean largePages;

  @Option(
      names = {"-r", "--enable-coredumps"},
      hidden = true)
  boolean coreDumps;

  @Option(
      names = {"-W", "--disable-watch"},
      hidden = true)
  boolean disableWatch;

  @Option(
      names = {"-d", "--daemon"},
      hidden = true)
  boolean daemon;

  @Option(
      names = {"-k", "--lock-memory"},
      hidden = true)
  boolean lockMemory;

  @Option(
      names = {"-C", "--disable-cas"},
      hidden = true)
  boolean disableCas;

  @Option(
      names = {"-S", "--enable-sasl"},
      hidden = true)
  boolean sasl;

  @Option(
      names = {"-i", "--license"},
      hidden = true)
  boolean license;

  @Option(
      names = {"-e", "--memory-file"},
      hidden = true)
  @Nullable String memoryFile;

  /** Refuses or warns of what cannot be honoured, and returns the flags that will be ignored. */
  List<String> check(List<String> warnings) {
    if (udpPort != null && udpPort != 0) {
      warnings.add("Brine has no UDP, so nothing listens on the port of -U.");
    }
    refuseIf(
        daemon && !Boolean.getBoolean("brine.detached"),
        "-d (--daemon)",
        "Run Brine under a service manager, or through bin/brine with --as-memcached");
    refuseIf(lockMemory, "-k (--lock-memory)", "Turn off swap for the service instead");
    refuseIf(disableCas, "-C (--disable-cas)", "Brine always keeps cas values");

    refuseIf(license, "-i (--license)", "It prints memcached's licence");
    refuseIf(memoryFile != null, "-e (--memory-file)", "Use --state-file for a warm restart");

    // memcached itself ignores -u unless it runs as root.
    refuseIf(
        user != null && !user.equals("root") && "root".equals(System.getProperty("user.name")),
        "-u (--user)",
        "The JVM cannot drop root. Start it through bin/brine, or as that user");
    ignoreIf(udpPort != null && udpPort == 0, "-U 0");
    ignoreIf(user != null && !user.equals(System.getProperty("user.name")), "-u");
    ignoreIf(growthFactor != null, "-f");
    ignoreIf(minSlabSize != null, "-n");
    ignoreIf(requestsPerEvent != null, "-R");
    ignoreIf(napiIds != null, "-N");
    ignoreIf(largePages, "-L");
    ignoreIf(coreDumps, "-r");
    ignoreIf(disableWatch, "-W");
    for (String option : extended) {
      String name = option.split("=", 2)[0];
      boolean tunes = TUNING_OPTIONS.matcher(name).matches();
      boolean honoured =
          name.matches("idle_timeout|ssl_(chain_cert|key|ca_cert|verify_mode|min_version)");
      refuseIf(!tunes && !honoured, "-o " + name, "Leave it out");
      ignoreIf(tunes, "-o " + name);
    }
    return ignored;
  }

  /** The last value given to an extended option. */
  Optional<String> extended(String name) {
    return extended.stream()
        .filter(option -> option.startsWith(name + "=") || option.equals(name))
        .map(option -> option.substring(Math.min(option.length(), name.length() + 1)))
        .reduce((earlier, later) -> later);
  }

  private static void refuseIf(boolean given, String flag, String remedy) {
    if (given) {
      throw new SetupException("%s is not supported. %s.".formatted(flag, remedy));
    }
  }

  private void ignoreIf(boolean given, String flag) {
    if (given) {
      ignored.add(flag);
    }
  }
}
