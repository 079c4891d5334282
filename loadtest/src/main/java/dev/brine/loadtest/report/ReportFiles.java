package dev.brine.loadtest.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.loadtest.LoadTestException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Puts a report on disk. */
public final class ReportFiles {
  private static final String END_MARKER = "<!-- brine-load end -->";

  private ReportFiles() {}

  /** Called before measuring, so that a bad path does not cost the user a finished run. */
  public static void prepareFolder(Path folder) {
    if (Files.isRegularFile(folder)) {
      throw new LoadTestException("--out is %s, a file. Name a folder.".formatted(folder));
    }
    try {
      Files.delete(Files.createTempFile(Files.createDirectories(folder), "probe", null));
    } catch (IOException e) {
      throw new LoadTestException("Cannot write to " + folder, e);
    }
  }

  public static void writeFolder(Report report, Path folder) {
    write(folder.resolve("results.json"), JsonReport.render(report));
    write(folder.resolve("report.html"), HtmlReport.render(report));
    write(folder.resolve("report.md"), MarkdownReport.render(report));
    report.sections.forEach(section -> writeCharts(section, folder));
  }

  /** The text of a page that has at least one pair of markers. */
  public static String readPage(Path page) {
    try {
      String text = Files.readString(page);
      if (!text.contains(END_MARKER)) {
        throw new LoadTestException(
            "%s has no place for figures. Add the lines %s and %s."
                .formatted(page, startMarker("SECTION"), END_MARKER));
      }
      return text;
    } catch (IOException e) {
      throw new LoadTestException("Cannot read " + page, e);
    }
  }

  /** Replaces what stands between each section's markers, and returns the ids that it found. */
  public static List<String> updatePage(Report report, Path page) {
    String text = readPage(page);
    List<String> updated = new ArrayList<>();
    for (Section section : report.sections) {
      int marker = text.indexOf(startMarker(section.id()));
      if (marker < 0) {
        continue;
      }
      int start = marker + startMarker(section.id()).length();
      int end = text.indexOf("<!-- brine-load ", start);
      if (!text.startsWith(END_MARKER, end)) {
        throw new LoadTestException(
            "In %s, %s lacks its %s.".formatted(page, startMarker(section.id()), END_MARKER));
      }
      text =
          text.substring(0, start)
              + "\n\n"
              + MarkdownReport.excerpt(report, section)
              + text.substring(end);
      writeCharts(section, page.toAbsolutePath().resolveSibling(""));
      updated.add(section.id());
    }
    write(page, text);
    return updated;
  }

  private static String startMarker(String id) {
    return "<!-- brine-load " + id + " -->";
  }

  private static void writeCharts(Section section, Path folder) {
    for (int i = 0; i < section.charts().size(); i++) {
      Path file = folder.resolve(MarkdownReport.CHARTS).resolve(section.chartFileName(i));
      write(file, section.charts().get(i).toSvg());
    }
  }

  private static void write(Path file, String text) {
    try {
      Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
      Files.write(file, text.getBytes(UTF_8));
    } catch (IOException e) {
      throw new LoadTestException("Cannot write " + file, e);
    }
  }
}
