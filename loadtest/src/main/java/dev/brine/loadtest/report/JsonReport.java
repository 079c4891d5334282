package dev.brine.loadtest.report;

import com.google.gson.GsonBuilder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A report for programs: every table as rows of named cells, with every sample unrounded. */
final class JsonReport {
  private JsonReport() {}

  static String render(Report report) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("command", report.commandLine);
    json.put("machine", report.machine);
    json.put("versions", report.versions);
    json.put("warnings", report.warnings);
    json.put("sections", report.sections.stream().map(JsonReport::section).toList());
    return new GsonBuilder().setPrettyPrinting().disableHtmlEscaping().create().toJson(json) + "\n";
  }

  private static Map<String, Object> section(Section section) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("id", section.id());
    json.put("title", section.title());
    json.put("notes", section.paragraphs());
    json.put("tables", section.grids().stream().map(JsonReport::table).toList());
    return json;
  }

  private static Map<String, Object> table(Grid grid) {
    List<Map<String, Object>> rows = new ArrayList<>();
    for (List<Cell> row : grid.rows()) {
      Map<String, Object> cells = new LinkedHashMap<>();
      for (int column = 0; column < row.size(); column++) {
        cells.put(grid.columns().get(column), cell(row.get(column)));
      }
      rows.add(cells);
    }
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("title", grid.title());
    json.put("rows", rows);
    return json;
  }

  private static Object cell(Cell cell) {
    Figure figure = cell.figure();
    if (figure == null || !figure.samples().stream().allMatch(Double::isFinite)) {
      return cell.text();
    }
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("median", figure.median());
    json.put("samples", figure.samples());
    return json;
  }
}
