package dev.brine.loadtest.workload;

import static java.util.stream.Collectors.joining;

import dev.brine.loadtest.LoadTestException;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The relative weight of each operation among the requests. */
public record Mix(int gets, int sets, int deletes, int touches) {
  public static final Mix READS = new Mix(1, 0, 0, 0);
  public static final Mix WRITES = new Mix(0, 1, 0, 0);
  public static final Mix MOSTLY_READS = new Mix(90, 10, 0, 0);

  private static final Pattern TERM = Pattern.compile("(get|set|delete|touch)=(\\d{1,6})");

  /** Reads a list such as {@code get=90,set=10}. */
  public static Mix parse(String text) {
    Map<String, Integer> weights = new HashMap<>();
    for (String term : text.split(",", -1)) {
      Matcher parts = TERM.matcher(term.strip().toLowerCase(Locale.ROOT));
      if (!parts.matches()
          || weights.put(parts.group(1), Integer.valueOf(parts.group(2))) != null) {
        throw new LoadTestException(
            "'%s' is not a mix. Weigh get, set, delete and touch at most once each, as in get=90,set=10."
                .formatted(text));
      }
    }
    Mix mix =
        new Mix(
            weights.getOrDefault("get", 0),
            weights.getOrDefault("set", 0),
            weights.getOrDefault("delete", 0),
            weights.getOrDefault("touch", 0));
    if (mix.total() == 0) {
      throw new LoadTestException("In '%s', every weight is zero.".formatted(text));
    }
    return mix;
  }

  private int total() {
    return gets + sets + deletes + touches;
  }

  public Operation pick(SplittableRandom random) {
    int draw = random.nextInt(total());
    if (draw < gets + sets) {
      return draw < gets ? Operation.GET : Operation.SET;
    }
    return draw < gets + sets + deletes ? Operation.DELETE : Operation.TOUCH;
  }

  @Override
  public String toString() {
    return Stream.of(
            share(gets, "get"),
            share(sets, "set"),
            share(deletes, "delete"),
            share(touches, "touch"))
        .filter(share -> !share.isEmpty())
        .collect(joining(", "));
  }

  private String share(int weight, String name) {
    return weight == 0 ? "" : Math.round(1000.0 * weight / total()) / 10.0 + "% " + name;
  }
}
