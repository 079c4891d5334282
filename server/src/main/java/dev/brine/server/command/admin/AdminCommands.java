package dev.brine.server.command.admin;

import dev.brine.protocol.KeyEscaping;
import dev.brine.protocol.Limits;
import dev.brine.protocol.ReplyLine;
import dev.brine.protocol.request.Command;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Job;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.command.Settings;
import dev.brine.server.hash.Key;
import dev.brine.server.store.KeyRange;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The commands that concern the whole server, and may take their time. One per thread. */
public final class AdminCommands {
  private static final int DEFAULT_SCAN_KEYS = 100;
  private static final int MAX_CLASSES = 64;
  private static final long NOT_A_NUMBER = Long.MIN_VALUE;

  private final Service service;
  private final Settings settings;
  private final ReplyWriter reply;
  private final Counters counters;
  private final BatchTime time;

  public AdminCommands(Service service, ReplyWriter reply, Counters counters, BatchTime time) {
    this.service = service;
    this.settings = service.settings;
    this.reply = reply;
    this.counters = counters;
    this.time = time;
  }

  public void run(Session session, Request request) {
    List<String> words = request.words;
    if (request.command != Command.MN && request.command != Command.VERSION) {
      reply.countSlowCommand();
    }
    // Null where the command replies by other means.
    ReplyLine line =
        switch (request.command) {
          case MN -> ReplyLine.META_NO_OP;
          case VERSION -> ReplyLine.VERSION;
          case FLUSH_ALL -> flushAll(words);
          case FLUSH_PREFIX -> flushPrefix(session, words, request.noreply);
          case SCAN -> scan(session, words);
          case STATS -> stats(session, words);
          case LRU_CRAWLER -> metadump(session, words);
          case CACHE_MEMLIMIT -> setMemoryLimit(words);
          case VERBOSITY -> setVerbosity(words);
          case REFRESH_CERTS -> refreshCertificates(request);
          case SHUTDOWN -> shutdown();
          case HELP -> help();
          case QUIT -> quit(session);
          default -> throw new IllegalArgumentException(request.command + " names a key");
        };
    if (line != null && !request.noreply) {
      reply.line(line);
    }
  }

  private ReplyLine flushAll(List<String> words) {
    long delay = words.isEmpty() ? 0 : number(words, 0);
    if (delay == NOT_A_NUMBER && settings.allowsFlush()) {
      counters.increment(Counter.CMD_FLUSH);
      return ReplyLine.BAD_EXPTIME;
    }
    return flushAll(delay) ? ReplyLine.OK : ReplyLine.FLUSH_DISABLED;
  }

  /** False if that is not allowed. */
  public boolean flushAll(long delay) {
    counters.increment(Counter.CMD_FLUSH);
    if (settings.allowsFlush()) {
      long atMillis = delay > 0 ? time.expiryOf(delay) : 0;
      service.cache.flushAt(atMillis);
      service.observer.onFlush(new Key(), atMillis);
    }
    return settings.allowsFlush();
  }

  private @Nullable ReplyLine flushPrefix(Session session, List<String> words, boolean noreply) {
    Key prefix = prefix(words.get(0));
    if (!settings.allowsFlush()) {
      return ReplyLine.FLUSH_DISABLED;
    } else if (prefix == null || words.size() > 1) {
      return ReplyLine.BAD_FORMAT;
    }
    service.observer.onFlush(prefix, 0);
    if (service.cache.flushPrefix(prefix)) {
      return ReplyLine.OK;
    }
    // An invalidation must not be lost, so the connection waits for room, and helps to make it.
    session.job =
        out -> {
          if (!service.cache.flushPrefix(prefix)) {
            return Job.Progress.MORE;
          }
          if (!noreply) {
            out.line(ReplyLine.OK);
          }
          return Job.Progress.DONE;
        };
    return null;
  }

  private @Nullable ReplyLine scan(Session session, List<String> words) {
    Key prefix = prefix(words.get(0));
    Key after = escapedKey(words.size() > 2 ? words.get(2) : "");
    long limit = words.size() > 1 ? number(words, 1) : DEFAULT_SCAN_KEYS;
    if (!settings.allowsListing()) {
      return ReplyLine.LISTING_DISABLED;
    } else if (prefix == null || after == null) {
      return ReplyLine.BAD_FORMAT;
    } else if (limit < 1 || limit > Limits.MAX_SCAN_KEYS) {
      return ReplyLine.BAD_SCAN_LIMIT;
    }
    session.job = new Scan(service.cache, time, new KeyRange(prefix, after), (int) limit);
    return null;
  }

  private static @Nullable Key prefix(String word) {
    return escapedKey(word.equals("*") ? "" : word);
  }

  private static @Nullable Key escapedKey(String word) {
    byte[] bytes = KeyEscaping.unescape(word);
    return bytes.length <= Limits.MAX_KEY_BYTES ? Key.of(bytes) : null;
  }

  private @Nullable ReplyLine stats(Session session, List<String> words) {
    String group = words.isEmpty() ? "" : words.get(0).toLowerCase(Locale.ROOT);
    if (group.equals("cachedump")) {
      return cachedump(session, words);
    } else if (group.equals("detail")) {
      return detail(words.size() > 1 ? words.get(1).toLowerCase(Locale.ROOT) : "");
    } else if (isForbidden(group)) {
      return ReplyLine.LISTING_DISABLED;
    }
    Map<String, Object> rows = stats(group);
    if (rows == null) {
      return ReplyLine.ERROR;
    }
    rows.forEach((name, value) -> reply.line("STAT " + name + " " + value));
    return group.equals("reset") ? ReplyLine.RESET : ReplyLine.END;
  }

  /**
   * The rows of a group, or null if there is no such group, or it is not allowed. A reset has none.
   */
  public @Nullable Map<String, Object> stats(String group) {
    if (group.equals("reset")) {
      service.resetStats();
      return Map.of();
    }
    return isForbidden(group) ? null : StatsReport.of(group, service);
  }

  private boolean isForbidden(String group) {
    return !settings.allowsListing()
        && (group.equals("hotkeys") || group.equals("prefixes") || group.startsWith("detail"));
  }

  private ReplyLine detail(String what) {
    if (isForbidden("detail")) {
      return ReplyLine.DETAIL_DISABLED;
    } else if (what.equals("dump")) {
      service.observer.detail().forEach(reply::line);
      return ReplyLine.END;
    }
    return stats("detail " + what) == null ? ReplyLine.DETAIL_USAGE : ReplyLine.OK;
  }

  private @Nullable ReplyLine cachedump(Session session, List<String> words) {
    long slabClass = number(words, 1);
    long limit = number(words, 2);
    if (!settings.allowsListing()) {
      return ReplyLine.CACHEDUMP_DISABLED;
    } else if (words.size() < 3) {
      return ReplyLine.BAD_LINE;
    } else if (slabClass < 0 || limit < 0) {
      return ReplyLine.BAD_FORMAT;
    } else if (slabClass != Listings.ONLY_CLASS) {
      return slabClass < MAX_CLASSES ? ReplyLine.END : ReplyLine.BAD_SLAB;
    }
    session.job = Listings.cachedump(service.cache, reply, time, limit);
    return null;
  }

  private @Nullable ReplyLine metadump(Session session, List<String> words) {
    boolean asCommands = words.get(0).equalsIgnoreCase("mgdump");
    if (!asCommands && !words.get(0).equalsIgnoreCase("metadump")) {
      return ReplyLine.ERROR;
    } else if (!settings.allowsListing()) {
      return ReplyLine.METADUMP_DISABLED;
    }
    if (!words.get(1).equalsIgnoreCase("all") && !words.get(1).equalsIgnoreCase("hash")) {
      List<Long> classes =
          Stream.of(words.get(1).split(",", -1)).map(AdminCommands::number).toList();
      if (classes.stream().anyMatch(id -> id < 1 || id >= MAX_CLASSES)) {
        return ReplyLine.BAD_CLASS;
      } else if (!classes.contains((long) Listings.ONLY_CLASS)) {
        return asCommands ? ReplyLine.META_MISS : ReplyLine.END;
      }
    }
    session.job =
        asCommands
            ? Listings.mgdump(service.cache, reply)
            : Listings.metadump(service.cache, reply, time);
    return null;
  }

  private ReplyLine setMemoryLimit(List<String> words) {
    long mebibytes = number(words, 0);
    if (mebibytes < 0) {
      return ReplyLine.ERROR;
    } else if (mebibytes < 8) {
      return ReplyLine.MEMLIMIT_TOO_SMALL;
    } else if (mebibytes > 1_000_000_000) {
      return ReplyLine.MEMLIMIT_IN_BYTES;
    }
    long bytes = mebibytes << 20;
    boolean fits = settings.maxValueBytes() <= bytes / 2 && service.host.canHold(bytes);
    return fits && service.cache.setLimitBytes(bytes) ? ReplyLine.OK : ReplyLine.MEMLIMIT_FAILED;
  }

  private ReplyLine setVerbosity(List<String> words) {
    long level = number(words, 0);
    if (level < 0) {
      return ReplyLine.BAD_FORMAT;
    }
    setVerbosity(level);
    return ReplyLine.OK;
  }

  public void setVerbosity(long level) {
    service.setVerbosity((int) Math.min(level, 2));
  }

  private @Nullable ReplyLine refreshCertificates(Request request) {
    Optional<String> problem = service.host.reloadCertificates();
    if (problem.isPresent() && !request.noreply) {
      reply.line("SERVER_ERROR " + problem.get().replaceAll("[^ -~]", "?"));
    }
    return problem.isPresent() ? null : ReplyLine.OK;
  }

  private @Nullable ReplyLine shutdown() {
    if (!settings.allowsShutdown()) {
      return ReplyLine.SHUTDOWN_DISABLED;
    }
    service.host.requestStop();
    return null;
  }

  private ReplyLine help() {
    for (Command command : Command.values()) {
      reply.line(String.format(Locale.ROOT, "  %-26s%s", command.example(), command.summary()));
    }
    return ReplyLine.END;
  }

  private static @Nullable ReplyLine quit(Session session) {
    session.closing = true;
    return null;
  }

  private static long number(List<String> words, int index) {
    return index < words.size() ? number(words.get(index)) : NOT_A_NUMBER;
  }

  private static long number(String word) {
    try {
      return Long.parseLong(word);
    } catch (NumberFormatException e) {
      return NOT_A_NUMBER;
    }
  }
}
