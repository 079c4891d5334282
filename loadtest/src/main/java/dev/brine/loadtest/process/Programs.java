package dev.brine.loadtest.process;

import static java.util.stream.Collectors.joining;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds programs, and builds the command for another JVM like this one. */
public final class Programs {
  /** Set by tests, whose servers measure nothing and end before optimizing them would pay. */
  private static final String QUICK_START = "brine.load.quickStart";

  private Programs() {}

  public static Optional<Path> onPath(String name) {
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(System.getenv().getOrDefault("PATH", ""))
        .map(folder -> Path.of(folder, name).toAbsolutePath())
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .findFirst();
  }

  /** The {@code bin/brine} of the checkout or the release that this jar is in. */
  public static Optional<Path> brineLauncher() {
    List<Path> classPath = classPath();
    if (classPath.size() != 1 || !classPath.get(0).endsWith("brine-loadtest.jar")) {
      return Optional.empty();
    }
    return Stream.of("../../bin/brine", "../bin/brine")
        .map(relative -> classPath.get(0).resolveSibling(relative).normalize())
        .filter(
            launcher ->
                Files.isExecutable(launcher) && Files.exists(launcher.resolveSibling("brine-load")))
        .findFirst();
  }

  /** Runs a class of this program, with temporary files in the child's own folder. */
  public static List<String> java(List<String> jvmFlags, Class<?> main, List<String> arguments) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(jvmFlags);
    if (Boolean.getBoolean(QUICK_START)) {
      command.add("-XX:TieredStopAtLevel=1");
    }
    command.addAll(
        List.of(
            "-XX:-UsePerfData", "-Djava.io.tmpdir=.", "--enable-native-access=ALL-UNNAMED", "-cp"));
    command.add(classPath().stream().map(Path::toString).collect(joining(File.pathSeparator)));
    command.add(main.getName());
    command.addAll(arguments);
    return command;
  }

  private static List<Path> classPath() {
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(System.getProperty("java.class.path"))
        .map(entry -> Path.of(entry).toAbsolutePath())
        .toList();
  }
}
