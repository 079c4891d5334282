package dev.brine.server.cli;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.SetupException;
import dev.brine.server.command.Settings;
import dev.brine.server.hash.HashFamily;
import dev.brine.server.net.NetConfig;
import dev.brine.server.net.transport.Transport;
import dev.brine.server.security.TlsConfig;
import dev.brine.server.security.TlsProvider;
import dev.brine.server.store.Goal;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.table.TableKind;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The flags, checked and turned into the settings of each part. */
final class Configuration {

  private static final int MAX_THREADS = 1024;
  private static final int MAX_WARM_UP_MILLIS = 60_000;

  final Flags flags;
  final List<String> ignoredFlags;
  final List<String> warnings = new ArrayList<>();
  final List<String> notices = new ArrayList<>();
  final Settings.Protocols protocols;
  final @Nullable Path passwordFile;
  final char delimiter;
  final MemoryPlan memory;
  final StoreConfig store;
  final NetConfig net;
  final @Nullable TlsConfig tls;
  final @Nullable InetSocketAddress metricsAddress;

  Configuration(Flags flags) {
    this.flags = flags;
    ignoredFlags = flags.memcached.check(warnings);
    protocols = choice("-B", flags.memcached.protocol, Settings.Protocols.values());
    passwordFile = passwordFile(flags);
    inRange("-t", flags.threads, 1, MAX_THREADS);
    inRange("-c", flags.connectionLimit, 1, Integer.MAX_VALUE);
    inRange("--warm-up", flags.warmUpMillis, 0, MAX_WARM_UP_MILLIS);
    delimiter = delimiter(flags);
    tls = tls(flags);
    metricsAddress = metricsAddress(flags);
    memory = planMemory(flags, tls != null);
    store = store(flags, memory.cacheBytes(), memory.threads());
    net = net(flags, memory);
    if (net.unixSocket() != null && !net.endpoints().isEmpty()) {
      warnings.add(
          "TCP is open as well as the Unix socket, since -p or -l is given. With --as-memcached, -s turns it off.");
    }
  }

  private MemoryPlan planMemory(Flags flags, boolean hasTls) {
    long limit =
        flags.processMemory == null
            ? flags.containerLimitBytes
            : Sizes.parse("--process-memory", flags.processMemory, Sizes.MIB);
    MemoryPlan plan =
        MemoryPlan.of(
            flags,
            MemoryPlan.directLimitOfThisJvm(),
            new ProcessBudget(
                limit == 0 ? ProcessBudget.UNBOUNDED : limit, hasTls, flags.metricsPort != null));
    if (limit > 0) {
      boolean isCut = plan.cacheBytes() < Sizes.parse("-m", flags.memoryLimit, Sizes.MIB);
      boolean hasFewerConnections = plan.maxConnections() < flags.connectionLimit;
      (isCut || hasFewerConnections ? warnings : notices)
          .add(
              "The process may use %s, so it has %s.%s%s"
                  .formatted(
                      Sizes.format(limit),
                      plan,
                      isCut ? " That is less than -m." : "",
                      hasFewerConnections
                          ? " Further connections are refused, whatever -c says."
                          : ""));
    }
    return plan;
  }

  private static char delimiter(Flags flags) {
    String text = Objects.requireNonNullElse(flags.prefixDelimiter, ":");
    if (!text.matches("[!-~].*")) {
      throw new SetupException("-D is '%s'. Give a visible ASCII character.".formatted(text));
    }
    // As in memcached, any further characters are ignored.
    return text.charAt(0);
  }

  private static @Nullable Path passwordFile(Flags flags) {
    if (flags.authFile != null || !flags.memcached.sasl) {
      return flags.authFile;
    } else if (flags.saslPasswords.isEmpty()) {
      throw new SetupException(
          "-S needs a file of user:password lines. Name it in MEMCACHED_SASL_PWDB, or with -Y. Brine cannot read a sasldb.");
    }
    return Path.of(flags.saslPasswords);
  }

  private static @Nullable InetSocketAddress metricsAddress(Flags flags) {
    if (flags.statusKeys && (flags.metricsPort == null || flags.disableDumping)) {
      throw new SetupException(
          "--status-keys needs --metrics-port, and cannot go with -X, which forbids showing keys.");
    } else if (flags.metricsPort != null) {
      return new InetSocketAddress(
          Endpoints.resolve(
                  "--metrics-listen",
                  Objects.requireNonNullElse(flags.metricsListen, Endpoints.LOOPBACK))
              .get(0),
          inRange("--metrics-port", flags.metricsPort, 0, Endpoints.MAX_PORT));
    } else if (flags.metricsListen != null) {
      throw new SetupException("--metrics-listen needs a port. Add --metrics-port.");
    }
    return null;
  }

  private static StoreConfig store(Flags flags, long bytes, int threads) {
    StoreConfig defaults = StoreConfig.of(bytes, threads);
    int shards =
        flags.shards == null
            ? defaults.shards()
            : inRange("--shards", flags.shards, 1, StoreConfig.MAX_SHARDS);
    if (shards * StoreConfig.MIN_BYTES_PER_SHARD > bytes) {
      throw new SetupException(
          "--shards is %d, but each needs %s of the %s cache. Lower --shards or raise -m."
              .formatted(
                  shards, Sizes.format(StoreConfig.MIN_BYTES_PER_SHARD), Sizes.format(bytes)));
    }
    return defaults
        .withShards(shards)
        .withHashing(
            choice("--table", flags.table, TableKind.values()),
            choice("--hash", flags.hash, HashFamily.values()),
            defaults.random())
        .withGoal(choice("--optimize", flags.optimize, Goal.values()))
        .withFreshShare(
            inRange("--keep-fresh", flags.keepFreshPercent, 0, StoreConfig.MAX_FRESH_PERCENT)
                / 100.0)
        .withEviction(!flags.disableEvictions)
        .withOrderedIndex(flags.orderedIndex);
  }

  private static NetConfig net(Flags flags, MemoryPlan memory) {
    if (!flags.unixMask.matches("0?[0-7]{1,3}")) {
      throw new SetupException(
          "-a is '%s'. Give permissions in octal, such as 770.".formatted(flags.unixMask));
    }
    int idleTimeout =
        either(flags, "idle_timeout", "--idle-timeout", flags.idleTimeout)
            .map(text -> number("The idle timeout", text))
            .orElse(0);
    return new NetConfig(
        autoOrOne("--transport", flags.transport, Transport.AUTOMATIC, Transport.values()),
        Endpoints.of(flags),
        flags.unixSocket,
        Integer.parseInt(flags.unixMask, 8),
        inRange("-b", flags.backlog, 1, Integer.MAX_VALUE),
        memory.threads(),
        memory.bufferBudgetBytes(),
        memory.spareBytes(),
        idleTimeout);
  }

  private @Nullable TlsConfig tls(Flags flags) {
    MemcachedFlags memcached = flags.memcached;
    Path chain = path(flags, "ssl_chain_cert", "--tls-cert", flags.tlsCertificate);
    Path key = path(flags, "ssl_key", "--tls-key", flags.tlsKey);
    Path authority = path(flags, "ssl_ca_cert", "--tls-client-ca", flags.tlsClientAuthority);
    // As in memcached: 0 asks for no client certificate, 1 asks for one, and 2 and 3 require one.
    int verifyMode =
        memcached
            .extended("ssl_verify_mode")
            .map(text -> number("-o ssl_verify_mode", text))
            .orElse(flags.tlsClientAuthority == null ? 0 : 2);
    String minVersion = memcached.extended("ssl_min_version").orElse("tlsv1.2");
    if (chain == null) {
      if (memcached.enableSsl || key != null || authority != null || verifyMode != 0) {
        throw new SetupException("TLS needs a certificate. Add --tls-cert FILE.");
      }
      return null;
    } else if (inRange("-o ssl_verify_mode", verifyMode, 0, 3) > 1 && authority == null) {
      throw new SetupException("-o ssl_verify_mode needs an authority. Add -o ssl_ca_cert=FILE.");
    } else if (!minVersion.matches("2|3|tlsv1\\.[23]")) {
      throw new SetupException(
          "-o ssl_min_version is '%s'. Choose tlsv1.2 or tlsv1.3.".formatted(minVersion));
    } else if (verifyMode == 1 && authority == null) {
      warnings.add(
          "-o ssl_verify_mode=1 has no authority to check against, so clients are not asked for certificates.");
    }
    return new TlsConfig(
        chain,
        key == null ? chain : key,
        verifyMode > 0 ? authority : null,
        verifyMode > 1,
        minVersion.endsWith("2"),
        tlsProviders(flags.tlsProvider, verifyMode > 0 && authority != null));
  }

  /** BoringSSL turns away clients with Ed25519, P-521 or RSA-PSS keys, so it must be asked for. */
  private static List<TlsProvider> tlsProviders(String name, boolean asksForCertificates) {
    return asksForCertificates && name.equalsIgnoreCase("auto")
        ? List.of(TlsProvider.JDK)
        : autoOrOne("--tls-provider", name, List.of(TlsProvider.values()), TlsProvider.values());
  }

  private static @Nullable Path path(Flags flags, String option, String flag, @Nullable Path own) {
    return either(flags, option, flag, own).map(Path::of).orElse(null);
  }

  /** A setting that has both memcached's spelling and our own. */
  private static Optional<String> either(
      Flags flags, String option, String flag, @Nullable Object own) {
    Optional<String> extended = flags.memcached.extended(option);
    if (own != null && extended.isPresent()) {
      throw new SetupException(
          "%s and -o %s are the same setting. Give only one, counting the environment."
              .formatted(flag, option));
    }
    return own != null ? Optional.of(own.toString()) : extended;
  }

  /** Whether anyone on the network could use the cache without proving who they are. */
  boolean isOpenToNetwork() {
    boolean checksCertificates = tls != null && tls.requiresClientCertificate();
    return passwordFile == null
        && net.endpoints().stream()
            .anyMatch(
                endpoint ->
                    (endpoint.plain() || !checksCertificates)
                        && !endpoint.address().getAddress().isLoopbackAddress());
  }

  private static int number(String flag, String text) {
    if (!text.matches("\\d{1,9}")) {
      throw new SetupException("%s is '%s'. Give a whole number.".formatted(flag, text));
    }
    return Integer.parseInt(text);
  }

  @CanIgnoreReturnValue
  static int inRange(String flag, int value, int min, int max) {
    if (value < min || value > max) {
      String range = max == Integer.MAX_VALUE ? min + " or more" : "from " + min + " to " + max;
      throw new SetupException("%s is %d. Choose %s.".formatted(flag, value, range));
    }
    return value;
  }

  private static <T> List<T> autoOrOne(String flag, String name, List<T> auto, T[] choices) {
    return name.equalsIgnoreCase("auto") ? auto : List.of(choice(flag, name, choices));
  }

  private static <T> T choice(String flag, String name, T[] choices) {
    for (T choice : choices) {
      if (String.valueOf(choice).equalsIgnoreCase(name)) {
        return choice;
      }
    }
    String names = Stream.of(choices).map(String::valueOf).collect(Collectors.joining(", "));
    throw new SetupException("%s is '%s'. Choose one of %s.".formatted(flag, name, names));
  }
}
