package dev.brine.loadtest.compare;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.driver.Access;
import dev.brine.loadtest.driver.ServerStats;
import dev.brine.loadtest.driver.Target;
import dev.brine.loadtest.process.Child;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A contender's process, listening on a loopback port. */
record Server(Contender contender, Launch launch, Child child, Target target) {
  private static final Duration STATS_TIMEOUT = Duration.ofSeconds(30);

  /** Long, because {@code bin/brine} may first have to build its jar. */
  private static final Duration START_TIMEOUT = Duration.ofMinutes(10);

  private static final Pattern PAUSE = Pattern.compile(".* Pause .* (\\d+[.,]\\d+)ms");

  static Server start(Contender contender, int threads, Launch launch) {
    Certificate certificate = launch.certificate();
    Target target =
        new Target(
            Contender.LOOPBACK,
            freePort(),
            contender.protocol(),
            new Access(certificate == null ? null : certificate.trust(), null));
    return new Server(contender, launch, contender.start(target.port(), threads, launch), target);
  }

  private static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new LoadTestException("Cannot find a free port", e);
    }
  }

  /** Checks the process id as well, since something else could have taken the port meanwhile. */
  ServerStats awaitReady() {
    return child.await(
        () ->
            Optional.of(stats())
                .filter(stats -> (long) stats.number("pid", "process_id") == child.pid()),
        START_TIMEOUT);
  }

  ServerStats stats() {
    return ServerStats.read(target, STATS_TIMEOUT);
  }

  /** Every stop of the world so far, in order. None for a server that has no collector. */
  List<Double> pausesMillis() {
    return contender.runsOnJvm() ? pausesIn(child.linesOf(Contender.GC_LOG)) : List.of();
  }

  static List<Double> pausesIn(List<String> gcLog) {
    return gcLog.stream()
        .map(PAUSE::matcher)
        .filter(Matcher::matches)
        .map(pause -> Double.valueOf(pause.group(1).replace(',', '.')))
        .toList();
  }
}
