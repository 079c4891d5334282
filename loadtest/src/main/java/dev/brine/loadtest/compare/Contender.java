package dev.brine.loadtest.compare;

import dev.brine.loadtest.driver.Protocol;
import dev.brine.loadtest.engine.CaffeineServer;
import dev.brine.loadtest.process.Child;
import dev.brine.loadtest.process.Programs;
import dev.brine.loadtest.report.Machine;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The servers that can be compared, and how each is started. Brine is always the first. */
public enum Contender {
  BRINE("Brine"),
  CAFFEINE("Caffeine"),
  MEMCACHED("memcached"),
  REDIS("Redis");

  static final String GC_LOG = "gc.log";
  static final String LOOPBACK = "127.0.0.1";

  private static final String GC_LOG_FLAG = "-Xlog:gc:file=" + GC_LOG;

  /** The memory flags of {@code bin/brine}, for a jar that has no such script beside it. */
  static final List<String> BRINE_JVM_FLAGS =
      List.of(
          "-Xms20m",
          "-XX:MinHeapFreeRatio=20",
          "-XX:MaxHeapFreeRatio=70",
          "-Xmn4m",
          "-XX:MaxDirectMemorySize=260g",
          "-XX:+UseSerialGC",
          "-XX:+UseCondCardMark");

  final String title;

  Contender(String title) {
    this.title = title;
  }

  boolean runsOnJvm() {
    return this == BRINE || this == CAFFEINE;
  }

  boolean isInstalled() {
    return runsOnJvm() || Programs.onPath(program()).isPresent();
  }

  private String program() {
    return this == REDIS ? "redis-server" : "memcached";
  }

  Protocol protocol() {
    return this == REDIS ? Protocol.REDIS : Protocol.MEMCACHED;
  }

  Child start(int port, int threads, Launch launch) {
    String limit = String.valueOf(launch.limitMib());
    List<String> listen = memcachedFlags(port, threads, launch);
    List<String> command =
        switch (this) {
          case BRINE -> join(brine(), join(listen, List.of("-m", limit)));
          case CAFFEINE ->
              Programs.java(
                  caffeineJvmFlags(launch), CaffeineServer.class, join(List.of(limit), listen));
          case MEMCACHED ->
              join(List.of(program(), "-m", limit, "-u", System.getProperty("user.name")), listen);
          case REDIS ->
              join(
                  List.of(
                      program(),
                      "--bind",
                      LOOPBACK,
                      "--save",
                      "",
                      "--appendonly",
                      "no",
                      "--maxmemory",
                      limit + "mb",
                      "--maxmemory-policy",
                      "allkeys-lfu"),
                  redisPort(port, launch.certificate()));
        };
    return Child.start(
        title,
        command,
        Map.of(
            "JAVA_HOME",
            System.getProperty("java.home"),
            "JAVA_OPTS",
            GC_LOG_FLAG,
            "BRINE_PROCESS_MEMORY",
            "0"));
  }

  private List<String> memcachedFlags(int port, int threads, Launch launch) {
    List<String> flags =
        new ArrayList<>(
            List.of(
                "-l",
                LOOPBACK,
                "-p",
                String.valueOf(port),
                "-t",
                String.valueOf(threads),
                "-I",
                launch.largestValueMib() + "m"));
    Certificate certificate = launch.certificate();
    if (certificate != null) {
      flags.addAll(
          List.of(
              "-Z",
              "-o",
              "ssl_chain_cert=" + certificate.file() + ",ssl_key=" + certificate.file()));
    }
    if (!launch.warmsUp() && runsOnJvm()) {
      flags.add("--warm-up=0");
    }
    return flags;
  }

  private static List<String> redisPort(int port, @Nullable Certificate certificate) {
    if (certificate == null) {
      return List.of("--port", String.valueOf(port));
    }
    String file = certificate.file().toString();
    return List.of(
        "--port",
        "0",
        "--tls-port",
        String.valueOf(port),
        "--tls-auth-clients",
        "no",
        "--tls-cert-file",
        file,
        "--tls-key-file",
        file);
  }

  private static List<String> brine() {
    return Programs.brineLauncher()
        .map(launcher -> List.of(launcher.toString()))
        .orElseGet(
            () ->
                Programs.java(
                    join(BRINE_JVM_FLAGS, List.of(GC_LOG_FLAG)),
                    dev.brine.server.cli.Main.class,
                    List.of()));
  }

  /**
   * A fixed heap that is touched in advance, so that no round pays for its growth. It gets huge
   * pages as Brine's slabs do, and a collector sized for the cores that it is pinned to.
   */
  private static List<String> caffeineJvmFlags(Launch launch) {
    String heap = launch.caffeineHeapMib() + "m";
    return List.of(
        "-XX:+UseG1GC",
        "-Xms" + heap,
        "-Xmx" + heap,
        "-XX:+AlwaysPreTouch",
        "-XX:+IgnoreUnrecognizedVMOptions",
        "-XX:+UseTransparentHugePages",
        "-XX:ParallelGCThreads=" + Math.max(1, Machine.cores() / 2),
        "-XX:+ExitOnOutOfMemoryError",
        "-XX:MaxDirectMemorySize=1g",
        GC_LOG_FLAG);
  }

  private static List<String> join(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
