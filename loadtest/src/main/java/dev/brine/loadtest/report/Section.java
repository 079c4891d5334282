package dev.brine.loadtest.report;

import java.util.ArrayList;
import java.util.List;

/**
 * One topic of a report.
 *
 * @param id names the section in JSON and in the markers of a Markdown page
 */
public record Section(
    String id, String title, List<String> paragraphs, List<Grid> grids, List<Chart> charts) {
  public Section(String id, String title, String... paragraphs) {
    this(id, title, new ArrayList<>(List.of(paragraphs)), new ArrayList<>(), new ArrayList<>());
  }

  /** Never made from a user's text, so that it is a safe file name. */
  String chartFileName(int index) {
    return id + "-" + (index + 1) + ".svg";
  }
}
