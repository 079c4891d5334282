package dev.brine.loadtest.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.loadtest.LoadTestException;
import dev.brine.server.SetupException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A program that runs in a temporary folder of its own, with its output in a file there. Both are
 * gone once it is closed or this JVM exits, by Ctrl-C or otherwise.
 */
public final class Child implements AutoCloseable {
  private static final String LOG = "output.log";
  private static final Duration POLL_INTERVAL = Duration.ofMillis(20);

  /** Its monitor also guards {@link #exiting}, so that nothing can start after the last sweep. */
  private static final Set<Child> RUNNING = new HashSet<>();

  private static boolean exiting;

  static {
    Runtime.getRuntime().addShutdownHook(new Thread(Child::endAll, "end-children"));
  }

  private final String name;
  private final Path folder;
  private final Process process;

  private Child(String name, Path folder, Process process) {
    this.name = name;
    this.folder = folder;
    this.process = process;
  }

  /** The child inherits no setting for Brine, Java or malloc, so a run is what its report says. */
  public static Child start(String name, List<String> command, Map<String, String> environment) {
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder
        .environment()
        .keySet()
        .removeIf(key -> key.matches("BRINE_.*|(JDK_|_)?JAVA_(TOOL_)?OPT.*|GLIBC_TUNABLES"));
    builder.environment().putAll(environment);
    synchronized (RUNNING) {
      if (exiting) {
        throw new LoadTestException("Interrupted.");
      }
      Path folder = null;
      try {
        folder = Files.createTempDirectory("brine-load");
        builder.directory(folder.toFile()).redirectOutput(folder.resolve(LOG).toFile());
        Child child = new Child(name, folder, builder.start());
        RUNNING.add(child);
        return child;
      } catch (IOException e) {
        delete(folder);
        throw new LoadTestException("Cannot start " + name, e);
      }
    }
  }

  private static void endAll() {
    synchronized (RUNNING) {
      exiting = true;
      List.copyOf(RUNNING).forEach(Child::close);
    }
  }

  /** Whether this JVM is on its way out, when a failure is only the echo of its children's end. */
  public static boolean isExiting() {
    synchronized (RUNNING) {
      return exiting;
    }
  }

  public long pid() {
    return process.pid();
  }

  /** The most memory that it has held, or NaN where the system does not say. */
  public double peakResidentBytes() {
    return ProcFiles.field(pid() + "/status", "VmHWM")
        .map(kib -> 1024 * Double.parseDouble(kib.replace("kB", "")))
        .orElse(Double.NaN);
  }

  public Path fileNamed(String name) {
    return folder.resolve(name);
  }

  public void awaitSuccess() {
    await(
        () -> process.isAlive() || process.exitValue() != 0 ? Optional.empty() : Optional.of(this),
        Duration.ofMinutes(1));
  }

  /** The complete lines of a file in its folder. */
  public List<String> linesOf(String fileName) {
    try {
      String text = Files.readString(folder.resolve(fileName), ISO_8859_1);
      return text.substring(0, text.lastIndexOf('\n') + 1).lines().toList();
    } catch (IOException e) {
      throw new LoadTestException("Cannot read the " + fileName + " of " + name, e);
    }
  }

  public void sendLine(String line) {
    try {
      process.getOutputStream().write((line + "\n").getBytes(ISO_8859_1));
      process.getOutputStream().flush();
    } catch (IOException e) {
      throw failure("has ended");
    }
  }

  /** Waits for a line of output with this prefix, and returns the rest of it. */
  public String awaitLine(String prefix, Duration patience) {
    return await(
        () ->
            linesOf(LOG).stream()
                .filter(line -> line.startsWith(prefix))
                .map(line -> line.substring(prefix.length()))
                .findFirst(),
        patience);
  }

  @CanIgnoreReturnValue
  public <T> T await(Supplier<Optional<T>> attempt, Duration patience) {
    long startNanos = System.nanoTime();
    while (true) {
      boolean wasAlive = process.isAlive();
      Optional<T> outcome = attempt.get();
      if (outcome.isPresent()) {
        return outcome.get();
      } else if (!wasAlive) {
        throw failure("ended with status " + process.exitValue());
      } else if (System.nanoTime() - startNanos > patience.toNanos()) {
        throw failure("was not ready after " + patience.toSeconds() + " seconds");
      }
      LockSupport.parkNanos(POLL_INTERVAL.toNanos());
    }
  }

  private LoadTestException failure(String what) {
    List<String> said =
        linesOf(LOG).stream().filter(line -> !line.isBlank() && !line.startsWith("\t")).toList();
    String lastWords = String.join(" / ", said.subList(Math.max(0, said.size() - 3), said.size()));
    return new LoadTestException(
        name + " " + what + (said.isEmpty() ? "." : ". It said: " + lastWords));
  }

  /** Kills it and whatever it started. None of them holds anything worth saving. */
  @Override
  public void close() {
    synchronized (RUNNING) {
      if (RUNNING.remove(this)) {
        List<ProcessHandle> descendants = process.descendants().toList();
        process.destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
        process.onExit().join();
        delete(folder);
      }
    }
  }

  private static void delete(@Nullable Path folder) {
    if (folder != null) {
      try (Stream<Path> paths = Files.walk(folder)) {
        paths.sorted(Comparator.reverseOrder()).forEach(path -> path.toFile().delete());
      } catch (IOException | UncheckedIOException e) {
        System.err.println("brine-load: cannot remove " + folder + ": " + SetupException.reason(e));
      }
    }
  }
}
