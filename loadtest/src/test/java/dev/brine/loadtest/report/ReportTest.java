package dev.brine.loadtest.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.brine.loadtest.testing.Results;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReportTest {
  private static final String HOSTILE =
      "<script>alert(\"&\")</script>|[a](b)\033[2J<!-- brine-load end -->'";

  @TempDir Path folder;

  private static Report reportAbout(String text) {
    Report report = new Report("Title", List.of("replay", text));
    Section section = new Section("topic", text, text);
    Grid grid = new Grid(text, List.of("Case", text));
    grid.add(text, Cell.of(Figure.of(3, 1000.5, 2), 1));
    grid.add("unknown", Cell.of(Double.NaN, 1));
    LineChart lines = new LineChart(text, text, LineChart.Scale.LOG_X, List.of(1, 50, 900));
    lines.add(text, List.of(0.0, Double.NaN, 2.0), List.of(1.0, Double.NaN, 2.0));
    section.grids().add(grid);
    section.charts().addAll(List.of(new BarChart(grid, 1), lines));
    report.add(section);
    report.warn(text);
    report.noteVersion("server", text);
    return report;
  }

  @Test
  void textStaysTextInEveryForm() throws Exception {
    Report report = reportAbout(HOSTILE);
    StringWriter terminal = new StringWriter();

    ReportFiles.writeFolder(report, folder);
    TextReport.print(report, new PrintWriter(terminal));

    assertThat(terminal.toString()).contains("<script>").doesNotContain("\033");
    assertThat(Files.readString(folder.resolve("report.html")))
        .contains("&lt;script&gt;")
        .doesNotContain("<script", "<!--", "src=", "href=");
    assertThat(Files.readString(folder.resolve("report.md")))
        .doesNotContain("<script", "[a](b)", ">|");
    assertThat(Results.in(folder).warnings()).containsExactly(HOSTILE);
    for (String chart : List.of("charts/topic-1.svg", "charts/topic-2.svg")) {
      var svg =
          DocumentBuilderFactory.newInstance()
              .newDocumentBuilder()
              .parse(folder.resolve(chart).toFile());
      assertThat(svg.getElementsByTagName("title").item(0).getTextContent())
          .isEqualTo(Escape.terminal(HOSTILE));
      assertThat(Files.readString(folder.resolve(chart))).doesNotContain("NaN", "Infinity");
    }
  }

  @Test
  void theCommandLineCanBePastedIntoAShell() {
    assertThat(
            new Report("", List.of("replay", "it's $(here).txt", "--cache-sizes", "1%,5"))
                .commandLine)
        .isEqualTo("bin/brine-load replay 'it'\\''s $(here).txt' --cache-sizes 1%,5");
  }

  @Test
  void aFigureShowsItsMedianAndRange() {
    assertThat(Cell.of(Figure.of(3, 1000.5, 2), 1).withSpread()).isEqualTo("3.0 (2.0-1,000.5)");
    assertThat(Cell.of(Figure.of(4, 1, 2, 9), 0).text()).isEqualTo("3");
    assertThat(Cell.of(Figure.of(5.01, 5.02), 1).withSpread()).isEqualTo("5.0");
  }

  @Test
  void barsAreAsLongAsTheirFigures() {
    Grid grid = new Grid("", List.of("Case", "A", "B"));
    grid.add("row", Cell.of(2, 0), Cell.of(6, 0));

    double[] widths =
        Pattern.compile("width=\"([\\d.]+)\" height=\"13.0\"")
            .matcher(new BarChart(grid, 2).toSvg())
            .results()
            .mapToDouble(bar -> Double.parseDouble(bar.group(1)))
            .toArray();

    assertThat(widths[1] / widths[0]).isCloseTo(3, withinPercentage(1));
  }

  @Test
  void updatingAPageReplacesOnlyItsOwnSection() throws IOException {
    String other = "<!-- brine-load other -->\nkept\n<!-- brine-load end -->\n";
    Path page =
        Files.writeString(
            folder.resolve("page.md"),
            "Intro\n<!-- brine-load topic -->\nstale\n<!-- brine-load end -->\n" + other);

    assertThat(ReportFiles.updatePage(reportAbout(HOSTILE), page)).containsExactly("topic");
    ReportFiles.updatePage(reportAbout("fresh"), page);

    assertThat(Files.readString(page))
        .startsWith("Intro\n")
        .contains(
            "    bin/brine-load replay fresh\n",
            "| fresh | 3.0 (2.0-1,000.5) |",
            "(charts/topic-2.svg)")
        .doesNotContain("stale", "script")
        .endsWith("<!-- brine-load end -->\n" + other);
    assertThat(folder.resolve("charts/topic-2.svg")).isNotEmptyFile();
  }

  @Test
  void aPageGetsTheWarningsWithTheFigures() throws IOException {
    Path page =
        Files.writeString(
            folder.resolve("page.md"), "<!-- brine-load topic -->\n<!-- brine-load end -->\n");
    Report report = reportAbout("fresh");
    report.warn("Do not quote it");

    ReportFiles.updatePage(report, page);

    assertThat(Files.readString(page)).contains("> Do not quote it");
  }

  @Test
  void aSectionWithoutItsEndMarkerIsLeftAlone() throws IOException {
    String text =
        "<!-- brine-load topic -->\nprose\n<!-- brine-load other -->\n<!-- brine-load end -->\n";
    Path page = Files.writeString(folder.resolve("page.md"), text);

    assertThatThrownBy(() -> ReportFiles.updatePage(reportAbout("fresh"), page))
        .hasMessageContaining("lacks its");
    assertThat(page).hasContent(text);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void progressIsABarOnlyOnATerminal(boolean isTerminal) {
    StringWriter text = new StringWriter();

    try (Progress progress = new Progress(new PrintWriter(text), isTerminal)) {
      progress.begin("task", 2);
      progress.step("first");
      progress.step("second");
    }

    if (isTerminal) {
      assertThat(text.toString())
          .startsWith("\rtask")
          .contains("100%", "2/2")
          .containsOnlyOnce("\n");
    } else {
      assertThat(text.toString().lines()).containsExactly("[task 1/2] first", "[task 2/2] second");
    }
  }
}
