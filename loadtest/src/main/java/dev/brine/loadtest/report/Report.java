package dev.brine.loadtest.report;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** All that one command found, with what a reader needs to rerun it. */
public final class Report {
  static final String SPREAD_LEGEND =
      "A figure is the median of its rounds, with the lowest and the highest in brackets.";

  final String title;
  final String commandLine;
  final Map<String, String> machine = Machine.describe();
  final Map<String, String> versions = Machine.versions();
  final List<Section> sections = new ArrayList<>();
  final Set<String> warnings = new LinkedHashSet<>();

  public Report(String title, List<String> arguments) {
    this.title = title;
    this.commandLine =
        arguments.stream().map(Report::quote).collect(joining(" ", "bin/brine-load ", ""));
  }

  /** As a POSIX shell needs it, so that pasting the line runs the same command and no other. */
  private static String quote(String argument) {
    return argument.matches("[\\w@%+=:,./-]+")
        ? argument
        : "'" + argument.replace("'", "'\\''") + "'";
  }

  public void add(Section section) {
    sections.add(section);
  }

  public void warn(String warning) {
    warnings.add(warning);
  }

  public void noteVersion(String program, String version) {
    versions.put(program, version);
  }

  String versionLine() {
    return versions.entrySet().stream()
        .map(version -> version.getKey() + " " + version.getValue())
        .collect(joining(", "));
  }

  Map<String, String> facts() {
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put("Command", commandLine);
    facts.putAll(machine);
    facts.put("Versions", versionLine());
    return facts;
  }
}
