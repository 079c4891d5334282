package dev.brine.loadtest.process;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.loadtest.workload.Range;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Keeps servers and this JVM on separate cores until it is closed, where Linux's {@code taskset} is
 * at hand. Servers are moved after they have started, so they size themselves as usual.
 */
public final class Pinning implements AutoCloseable {
  private final List<Integer> cores = allowedCores();
  private final Optional<Path> taskset = Programs.onPath("taskset");
  private final List<Child> servers;
  private final boolean isActive;

  /** The servers share the first half of the cores, as only one is under load at a time. */
  public Pinning(List<Child> servers) {
    this.servers = servers;
    int half = cores.size() / 2;
    isActive = half > 0 && pin(ProcessHandle.current().pid(), cores.subList(half, cores.size()));
    if (isActive) {
      servers.forEach(server -> pin(server.pid(), cores.subList(0, half)));
    }
  }

  public boolean isActive() {
    return isActive;
  }

  private static List<Integer> allowedCores() {
    String list = ProcFiles.field("self/status", "Cpus_allowed_list").orElse("0");
    return Pattern.compile(",")
        .splitAsStream(list)
        .map(Range::parse)
        .flatMap(range -> IntStream.rangeClosed(range.min(), range.max()).boxed())
        .toList();
  }

  @CanIgnoreReturnValue
  private boolean pin(long pid, List<Integer> onto) {
    if (taskset.isEmpty()) {
      return false;
    }
    String list = onto.stream().map(String::valueOf).collect(joining(","));
    ProcessBuilder command =
        new ProcessBuilder(
                taskset.get().toString(),
                "--all-tasks",
                "--pid",
                "--cpu-list",
                list,
                String.valueOf(pid))
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD);
    try {
      // It stops short if a thread ends while it works through them.
      for (int attempt = 0; attempt < 3; attempt++) {
        if (command.start().onExit().join().exitValue() == 0) {
          return true;
        }
      }
      return false;
    } catch (IOException e) {
      return false;
    }
  }

  @Override
  public void close() {
    if (isActive) {
      pin(ProcessHandle.current().pid(), cores);
      servers.forEach(server -> pin(server.pid(), cores));
    }
  }
}
