package dev.brine.loadtest.testing;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A {@code results.json}, read as a user's program would read it. */
public record Results(JsonObject json) {
  public static Results in(Path folder) throws IOException {
    return new Results(
        JsonParser.parseString(Files.readString(folder.resolve("results.json"))).getAsJsonObject());
  }

  public List<String> sectionIds() {
    return objects(json, "sections").map(section -> section.get("id").getAsString()).toList();
  }

  public List<String> warnings() {
    return json.getAsJsonArray("warnings").asList().stream().map(JsonElement::getAsString).toList();
  }

  /** The rows of the first table whose title holds these words. */
  public List<JsonObject> rows(String title) {
    JsonObject table =
        objects(json, "sections")
            .flatMap(section -> objects(section, "tables"))
            .filter(candidate -> candidate.get("title").getAsString().contains(title))
            .findFirst()
            .orElseThrow(() -> new AssertionError("No table about " + title));
    return objects(table, "rows").toList();
  }

  public double median(String title, String label, String column) {
    return rows(title).stream()
        .filter(row -> row.entrySet().iterator().next().getValue().getAsString().equals(label))
        .mapToDouble(row -> median(row, column))
        .findFirst()
        .orElseThrow(() -> new AssertionError("No row " + label + " about " + title));
  }

  public static double median(JsonObject row, String column) {
    return row.getAsJsonObject(column).get("median").getAsDouble();
  }

  private static Stream<JsonObject> objects(JsonObject parent, String name) {
    return parent.getAsJsonArray(name).asList().stream().map(JsonElement::getAsJsonObject);
  }
}
