package dev.brine.loadtest.compare;

import dev.brine.loadtest.process.Child;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Section;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.Workload;
import java.util.function.IntFunction;

/** The parts that measure speed over TCP. */
final class Throughput {
  /** With room for the least thrifty server to hold the small and the 4 KiB values together. */
  private static final long BYTES_PER_KEY = 1000;

  private Throughput() {}

  static Section smallValues(Comparison comparison) {
    int keys = comparison.effort.keys();
    Workload all = Workload.of(keys, Load.SMALL_VALUE_BYTES);
    Speeds speeds = new Speeds(comparison, false);
    comparison.progress.begin("tcp", 8);
    try (Arena arena =
        new Arena(comparison, Launch.roomy((int) Math.max(64, (keys * BYTES_PER_KEY) >> 20)))) {
      speeds.fillAndScore(arena, Load.pipelined("pipelined", all));
      speeds.score(
          arena, Load.pipelined("pipelined, one hot key", Workload.of(1, Load.SMALL_VALUE_BYTES)));
      speeds.score(arena, Load.pipelined("pipelined writes", all.with(Mix.WRITES)));
      speeds.score(arena, Load.multiGets("multi-gets of 32", all));
      speeds.score(arena, Load.unpipelined("no pipelining", all));
      speeds.fillAndScore(arena, new Load("4 KiB values", Workload.of(keys / 10, 4096), 16, 8));
    }
    return speeds.section(
        Part.TCP,
        "Speed over TCP",
        ("Caffeine is behind the same Netty code as Brine, in its own JVM, but only Brine prefetches a batch's keys. Event loops or worker threads per server: %d. "
                + "There are %s keys of 20 bytes, evenly chosen, with 32-byte values and nine gets to one set, unless a row says otherwise. "
                + "Pipelined loads send batches of 32 requests on each of 16 connections, and the load with no pipelining has 64 connections. "
                + "The 4 KiB values are on a tenth of the keys, in batches of 8. Server CPU counts all of a server's threads, the collector's too.")
            .formatted(comparison.serverThreads, Cell.count(keys)));
  }

  static Section fullCache(Comparison comparison) {
    int limitMib = Math.max(16, comparison.effort.memoryMib() / 4);
    Speeds speeds = new Speeds(comparison, false);
    comparison.progress.begin("full-cache", 2);
    try (Arena arena = new Arena(comparison, Launch.roomy(limitMib))) {
      arena.fillUntilEvicting(100);
      speeds.score(arena, Load.newKeys("pipelined sets of new keys", 100));
    }
    return speeds.section(
        Part.FULL_CACHE,
        "Writing into a full cache",
        "Each server is limited to %d MiB and is already evicting. Every request sets a new key to a 100-byte value. A write that a server refuses does not count."
            .formatted(limitMib));
  }

  static Section largeValues(Comparison comparison) {
    int dataMib = Math.max(8, comparison.effort.memoryMib() / 2);
    IntFunction<Workload> valuesOf = bytes -> Workload.of((dataMib << 20) / bytes, bytes);
    Speeds speeds = new Speeds(comparison, true);
    comparison.progress.begin("large-values", 9);
    try (Arena arena = new Arena(comparison, Launch.roomy(6 * dataMib + 32).withValuesUpTo(5))) {
      speeds.fillAndScore(arena, new Load("32 KiB", valuesOf.apply(32 << 10), 16, 1));
      speeds.fillAndScore(
          arena, new Load("256 KiB, gets", valuesOf.apply(256 << 10).with(Mix.READS), 16, 1));
      speeds.fillAndScore(
          arena, new Load("1 MB, gets", valuesOf.apply(1_000_000).with(Mix.READS), 8, 1));
      speeds.score(arena, new Load("1 MB, sets", valuesOf.apply(1_000_000).with(Mix.WRITES), 8, 1));
      speeds.fillAndScore(arena, new Load("4 MB", valuesOf.apply(4_000_000), 4, 1));
    }
    return speeds.section(
        Part.LARGE_VALUES,
        "Large values",
        "Each load has %d MiB of values, on 4 to 16 connections with no pipelining. It is nine gets to one set, unless its row says otherwise."
            .formatted(dataMib));
  }

  static Section epoll(Comparison comparison) {
    Workload small = Workload.of(comparison.effort.keys(), Load.SMALL_VALUE_BYTES);
    Speeds speeds = new Speeds(comparison, true);
    comparison.progress.begin("epoll", 4);
    try (Arena arena =
        new Arena(
            comparison,
            Launch.roomy((int) Math.max(64, (small.keyCount() * BYTES_PER_KEY / 4) >> 20)))) {
      speeds.fillAndScore(arena, Load.unpipelined("64 connections", small));
      speeds.score(arena, new Load("900 connections", small, 900, 1));
      speeds.score(arena, Load.shortConnections("a connection per request", small));
    }
    return speeds.section(
        Part.EPOLL,
        "Single requests on epoll",
        "On Linux every server waits with epoll, and the kernel does most of the work of these loads. Values have 32 bytes, and nothing is pipelined.");
  }

  static Section tls(Comparison comparison) {
    Workload small = Workload.of(100, 100);
    Speeds speeds = new Speeds(comparison, true);
    comparison.progress.begin("tls", 6);
    try (Child keytool = Certificate.startMaking();
        Arena arena = new Arena(comparison, Launch.roomy(64).with(Certificate.madeBy(keytool)))) {
      speeds.fillAndScore(arena, new Load("100 bytes, 1 connection", small, 1, 1));
      speeds.score(arena, Load.unpipelined("100 bytes, 64 connections", small));
      speeds.score(arena, Load.shortConnections("a handshake per request", small));
      speeds.fillAndScore(
          arena, new Load("64 KiB, 4 connections", Workload.of(100, 64 << 10), 4, 1));
    }
    return speeds.section(
        Part.TLS,
        "Over TLS",
        "Every server has the same 2048-bit RSA key, and every handshake is a full one. Nothing is pipelined.");
  }
}
