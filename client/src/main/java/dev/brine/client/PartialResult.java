package dev.brine.client;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The answer to a read from several nodes, of which some may have failed. Both maps are
 * unmodifiable.
 *
 * <p>Later releases may add components, and will keep this constructor. Read it through its
 * accessors: a record pattern would stop compiling.
 *
 * @param <V> the type of the values
 * @param values what was found
 * @param failures what could not be read, and why
 */
public record PartialResult<V>(Map<String, V> values, Map<String, BrineException> failures) {

  /** Copies both maps, keeping their order. */
  public PartialResult {
    values = Collections.unmodifiableMap(new LinkedHashMap<>(values));
    failures = Collections.unmodifiableMap(new LinkedHashMap<>(failures));
  }

  /** Returns the values if nothing failed, and throws the first failure otherwise. */
  public Map<String, V> valuesOrThrow() {
    if (!failures.isEmpty()) {
      throw failures.values().iterator().next();
    }
    return values;
  }
}
