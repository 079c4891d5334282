package dev.brine.server.cli;

import dev.brine.server.SetupException;
import dev.brine.server.store.Goal;
import dev.brine.server.store.StoreConfig;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The command line as it was given. {@link Configuration} checks it. */
@CommandLine.Command(
    name = "brine",
    customSynopsis = {"brine [FLAGS]", "       brine hash-password USER"},
    description = "An in-memory cache server that speaks memcached's protocols.",
    footer = {
      "",
      "Each flag can be set in the environment instead: --memory-limit is BRINE_MEMORY_LIMIT."
    },
    sortOptions = false,
    usageHelpWidth = 100)
final class Flags {
  static final String ENVIRONMENT_PREFIX = "BRINE_";

  private static final Pattern FLAG_AND_VALUE =
      Pattern.compile("(-[A-Za-z]+|--[a-z-]+)\\s+(\\S.*?)\\s*");

  /** Templates write whole numbers with a fraction. */
  private static final Pattern NUMBER = Pattern.compile("\\s*([+-]?\\d{1,10})(\\.\\d*)?\\s*");

  @Option(
      names = {"-p", "--port"},
      paramLabel = "PORT",
      description = "TCP port; 0 takes a free one. Default: 11211.")
  @Nullable Integer port;

  @Option(
      names = {"-l", "--listen"},
      split = ",",
      paramLabel = "HOST[:PORT]",
      description =
          "Addresses to listen on. With notls: before one, it has no TLS. Default: 127.0.0.1.")
  List<String> listen = new ArrayList<>();

  @Option(
      names = {"-s", "--unix-socket"},
      paramLabel = "PATH",
      description = "Listen on a Unix socket, and on TCP only if -p or -l is given too.")
  @Nullable Path unixSocket;

  @Option(
      names = {"-a", "--unix-mask"},
      paramLabel = "OCTAL",
      description = "The Unix socket's permissions. Default: 700.")
  String unixMask = "700";

  @Option(
      names = {"-m", "--memory-limit"},
      paramLabel = "SIZE",
      description =
          "Memory for items, tables and eviction state, in MiB or with a unit. Default: 64.")
  String memoryLimit = "64";

  @Option(
      names = "--process-memory",
      paramLabel = "SIZE",
      description =
          "Fit the whole process into this, with fewer threads and a smaller cache if need be; 0 for no bound. Default: the container's limit.")
  @Nullable String processMemory;

  @Option(
      names = {"-I", "--max-item-size"},
      paramLabel = "SIZE",
      description = "The largest value: from 1k to half of -m, and at most 1g. Default: 1m.")
  String maxItemSize = "1m";

  @Option(
      names = {"-M", "--disable-evictions"},
      description = "Refuse writes when memory is full, rather than evict.")
  boolean disableEvictions;

  @Option(
      names = "--optimize",
      paramLabel = "GOAL",
      description = "Evict for the most hits counted in requests or in bytes. Default: requests.")
  String optimize = Goal.REQUESTS.toString();

  @Option(
      names = "--keep-fresh",
      paramLabel = "PERCENT",
      description =
          "Evict no item until this much of the cache has been written after it, from 0 to 90, as far as the items have that much memory. Default: 10.")
  int keepFreshPercent = StoreConfig.DEFAULT_FRESH_PERCENT;

  @Option(
      names = {"-t", "--threads"},
      paramLabel = "N",
      description = "Event loops. Default: one per core.")
  int threads = Runtime.getRuntime().availableProcessors();

  @Option(
      names = {"-c", "--conn-limit"},
      paramLabel = "N",
      description = "The most connections at once. Default: 1024.")
  int connectionLimit = 1024;

  @Option(
      names = {"-b", "--listen-backlog"},
      paramLabel = "N",
      description = "Connections that may wait to be accepted. Default: 1024.")
  int backlog = 1024;

  @Option(
      names = "--idle-timeout",
      paramLabel = "SECONDS",
      description = "Close connections that are idle for this long. Default: 0, never.")
  @Nullable Integer idleTimeout;

  @Option(
      names = {"-F", "--disable-flush-all"},
      description = "Refuse flush_all and flush_prefix.")
  boolean disableFlush;

  @Option(
      names = {"-X", "--disable-dumping"},
      description = "Refuse the commands that list keys or prefixes.")
  boolean disableDumping;

  @Option(
      names = {"-A", "--enable-shutdown"},
      description = "Let clients stop the server.")
  boolean enableShutdown;

  @Option(
      names = {"-Y", "--auth-file"},
      paramLabel = "FILE",
      description = "Require a login from this file of user:password lines.")
  @Nullable Path authFile;

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      description = "Use TLS, with this PEM certificate chain.")
  @Nullable Path tlsCertificate;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      description = "Its PEM private key. Default: in the certificate's file.")
  @Nullable Path tlsKey;

  @Option(
      names = "--tls-client-ca",
      paramLabel = "FILE",
      description = "Require client certificates that this PEM authority has signed.")
  @Nullable Path tlsClientAuthority;

  @Option(
      names = "--tls-provider",
      paramLabel = "KIND",
      description = "auto, boringssl or jdk. Default: auto, the first that takes all keys in use.")
  String tlsProvider = "auto";

  @Option(
      names = "--state-file",
      paramLabel = "PATH",
      description = "Save the cache here at a clean stop, and load it at the next start.")
  @Nullable Path stateFile;

  @Option(
      names = "--metrics-port",
      paramLabel = "PORT",
      description = "Serve a status page, /metrics and /healthz over HTTP.")
  @Nullable Integer metricsPort;

  @Option(
      names = "--metrics-listen",
      paramLabel = "HOST",
      description = "The address for that. Default: 127.0.0.1.")
  @Nullable String metricsListen;

  @Option(
      names = "--status-keys",
      description = "Show prefixes and hot keys on the status page, which has no login.")
  boolean statusKeys;

  @Option(
      names = {"-D", "--prefix-delimiter"},
      paramLabel = "CHAR",
      description =
          "What ends a key's prefix, and turn on stats detail. Default: a colon, and off.")
  @Nullable String prefixDelimiter;

  @Option(
      names = "--no-sizing",
      description = "Sample no keys for stats sizing, which takes 1/64 of -m, and 4 MiB at most.")
  boolean noSizing;

  @Option(
      names = "--ordered-index",
      description = "Keep keys sorted, for fast scans at a cost in memory and write speed.")
  boolean orderedIndex;

  @Option(
      names = "--shards",
      paramLabel = "N",
      description =
          "Independently locked parts, up to 1024. Default: 8 per thread or one per 256 MiB, whichever is more, as memory allows.")
  @Nullable Integer shards;

  @Option(
      names = "--table",
      paramLabel = "KIND",
      description = "chaining, linear, quadratic or double. Default: linear.")
  String table = StoreConfig.DEFAULT_TABLE.toString();

  @Option(
      names = "--hash",
      paramLabel = "FAMILY",
      description = "multilinear, polynomial or siphash. Default: multilinear.")
  String hash = StoreConfig.DEFAULT_HASH.toString();

  @Option(
      names = "--transport",
      paramLabel = "KIND",
      description = "auto, epoll, nio or io_uring. Default: auto, which is epoll, or else nio.")
  String transport = "auto";

  @Option(
      names = "--warm-up",
      paramLabel = "MILLIS",
      description =
          "How long to exercise the code before listening, so that the first clients find it compiled. Default: 1500.")
  int warmUpMillis = 1500;

  @Option(
      names = "--as-memcached",
      description = "Where the two differ, give -l, -s, -p 0, -v and -d memcached's meanings.")
  boolean asMemcached;

  @Option(
      names = {"-P", "--pidfile"},
      paramLabel = "FILE",
      description = "Write the process id here.")
  @Nullable Path pidFile;

  @Option(
      names = {"-v", "--verbose"},
      description = "Log connections; with -vv, commands too.")
  boolean[] verbose = {};

  @Option(
      names = {"-V", "--version"},
      description = "Print the version.")
  boolean version;

  @Option(
      names = {"-h", "--help"},
      description = "Print this help.")
  boolean help;

  /** The file that -S reads. */
  String saslPasswords = "";

  /** Zero if there is none, or the process is not the server's alone. */
  long containerLimitBytes;

  @Mixin final MemcachedFlags memcached = new MemcachedFlags();

  /** A flag on the command line wins over its variable in the environment. */
  static Flags parse(Map<String, String> environment, String... commandLine) {
    Flags flags = new Flags();
    CommandLine parser = flags.parser();
    String[] arguments = asGetoptReads(commandLine, parser.getCommandSpec());
    try {
      CommandLine.ParseResult given = parser.parseArgs(arguments);
      List<String> all = new ArrayList<>(List.of(arguments));
      for (CommandLine.Model.OptionSpec option : parser.getCommandSpec().options()) {
        // A hidden flag is only there for memcached's command lines, and BRINE_USER may well be
        // set.
        if (!given.hasMatchedOption(option) && !option.hidden()) {
          all.addAll(0, fromEnvironment(option, environment));
        }
      }
      if (all.size() > arguments.length) {
        flags = new Flags();
        flags.parser().parseArgs(all.toArray(String[]::new));
      }
      flags.saslPasswords = environment.getOrDefault("MEMCACHED_SASL_PWDB", "");
      return flags;
    } catch (CommandLine.ParameterException e) {
      throw new SetupException(SetupException.reason(e) + ". See brine --help.", e);
    }
  }

  /**
   * Charts pass a flag and its value as one argument, and units leave empty ones where a variable
   * is unset.
   */
  private static String[] asGetoptReads(String[] commandLine, CommandLine.Model.CommandSpec known) {
    List<String> arguments = new ArrayList<>();
    CommandLine.Model.OptionSpec previous = null;
    for (String argument : commandLine) {
      Matcher joined = FLAG_AND_VALUE.matcher(argument);
      if (joined.matches()) {
        arguments.addAll(List.of(joined.group(1), joined.group(2)));
      } else if (!argument.isBlank() || (previous != null && previous.arity().max() > 0)) {
        arguments.add(argument);
      }
      previous = known.optionsMap().get(argument);
    }
    return arguments.toArray(String[]::new);
  }

  private static int wholeNumber(String text) {
    Matcher number = NUMBER.matcher(text);
    if (!number.matches()) {
      throw new CommandLine.TypeConversionException("'" + text + "' is not an int");
    }
    return Integer.parseInt(number.group(1));
  }

  private static List<String> fromEnvironment(
      CommandLine.Model.OptionSpec option, Map<String, String> environment) {
    String flag = option.longestName();
    String name = ENVIRONMENT_PREFIX + flag.substring(2).replace('-', '_').toUpperCase(Locale.ROOT);
    String value = environment.getOrDefault(name, "").strip();
    // Kubernetes sets BRINE_PORT=tcp://... beside a service named brine; images set BRINE_VERSION.
    if (value.isEmpty()
        || value.startsWith("tcp://")
        || flag.equals("--version")
        || flag.equals("--help")) {
      return List.of();
    } else if (option.arity().max() > 0) {
      if (Number.class.isAssignableFrom(option.type()) || option.type() == int.class) {
        requireFormat(name, value, "-?\\d{1,9}", "a whole number");
      }
      return List.of(flag + "=" + value);
    } else if (option.isMultiValue() && value.matches("\\d")) {
      return Collections.nCopies(Integer.parseInt(value), flag);
    }
    requireFormat(name, value, "(?i)true|yes|on|1|false|no|off|0", "true or false");
    return value.matches("(?i)true|yes|on|1") ? List.of(flag) : List.of();
  }

  private static void requireFormat(String name, String value, String pattern, String expected) {
    if (!value.matches(pattern)) {
      throw new SetupException("%s is '%s'. Set it to %s.".formatted(name, value, expected));
    }
  }

  CommandLine parser() {
    return new CommandLine(this)
        .setOverwrittenOptionsAllowed(true)
        .setExpandAtFiles(false)
        .setAbbreviatedOptionsAllowed(true)
        .registerConverter(int.class, Flags::wholeNumber)
        .registerConverter(Integer.class, Flags::wholeNumber);
  }
}
