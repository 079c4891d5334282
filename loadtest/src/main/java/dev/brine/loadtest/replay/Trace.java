package dev.brine.loadtest.replay;

import dev.brine.loadtest.report.Escape;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A sequence of requests, with the keys numbered by first appearance. The heap holds only what is
 * needed per distinct key. Once built, it may be read by many threads.
 */
public final class Trace implements AutoCloseable {
  public static final int MAX_REQUESTS = Integer.MAX_VALUE - 1;
  static final int MAX_SIZE_BYTES = 1 << 30;
  static final int NEVER_AGAIN = Integer.MAX_VALUE;

  private final String name;
  private final boolean hasSizes;
  private final IntSpool keys = new IntSpool();
  private final IntSpool nextUses = new IntSpool();
  private final Map<Object, KeyState> states = new HashMap<>();
  private final List<KeyState> byNumber = new ArrayList<>();
  private final List<String> remarks = new ArrayList<>();

  /** What a request does. */
  enum Step {
    /** A get, and a write if it misses. */
    GET,

    /** A get that was recorded as a miss, so that any write is a request of its own. */
    GET_ONLY,
    SET,
    REMOVE;

    private static final Step[] ALL = values();

    boolean isGet() {
      return this == GET || this == GET_ONLY;
    }
  }

  private static final int STEP_BITS = 2;

  private int gets;

  private static final class KeyState {
    int number;
    int size;
    int lastUse;
    int gets;
  }

  Trace(String name, boolean hasSizes) {
    this.name = name;
    this.hasSizes = hasSizes;
  }

  /** A key has the largest size that any request gives it, as traces often log a miss as zero. */
  void add(Object key, int size) {
    add(Step.GET, key, size);
  }

  @SuppressWarnings("EnumOrdinal") // A request is one int.
  void add(Step step, Object key, int size) {
    KeyState state = states.get(key);
    if (state == null) {
      state = new KeyState();
      state.number = byNumber.size();
      states.put(key, state);
      byNumber.add(state);
    } else if (step.isGet()) {
      nextUses.set(state.lastUse, length());
    }
    state.size = Math.max(state.size, size);
    state.lastUse = length();
    state.gets += step.isGet() ? 1 : 0;
    gets += step.isGet() ? 1 : 0;
    keys.add(state.number << STEP_BITS | step.ordinal());
    nextUses.add(NEVER_AGAIN);
  }

  void remark(String sentence) {
    remarks.add(sentence);
  }

  void remarkHeading(Line line) {
    remark(
        "Line %d, %s, was taken as a heading."
            .formatted(line.number(), Escape.excerpt(line.text())));
  }

  /** What the reader of a report should know about this trace. */
  List<String> remarks() {
    return remarks;
  }

  public String name() {
    return name;
  }

  boolean hasSizes() {
    return hasSizes;
  }

  public int length() {
    return keys.size();
  }

  public int distinctKeys() {
    return byNumber.size();
  }

  int keyAt(int position) {
    return keys.get(position) >>> STEP_BITS;
  }

  Step stepAt(int position) {
    return Step.ALL[keys.get(position) & ((1 << STEP_BITS) - 1)];
  }

  int gets() {
    return gets;
  }

  /** Why its hit ratios may mean nothing. */
  public Optional<String> doubt() {
    long wanted = byNumber.stream().filter(key -> key.gets > 0).count();
    return wanted > 0.95 * gets && gets == length()
        ? Optional.of(
            name
                + ": nearly every key is distinct, so no cache can hit. If more than the key was taken for it, pass --format or --key-column.")
        : Optional.empty();
  }

  /**
   * The position of the next request for the same key if that is a get, or {@link #NEVER_AGAIN}.
   */
  int nextUseAfter(int position) {
    return nextUses.get(position);
  }

  /** What a key counts against a capacity: its bytes if the trace has sizes, and otherwise 1. */
  int weightOf(int key) {
    return hasSizes ? Math.max(1, byNumber.get(key).size) : 1;
  }

  /** The weight of all gets together. */
  long requestedWeight() {
    return byNumber.stream().mapToLong(key -> (long) key.gets * weightOf(key.number)).sum();
  }

  /** The capacity that would hold every key. */
  long totalWeight() {
    return IntStream.range(0, distinctKeys()).mapToLong(this::weightOf).sum();
  }

  @Override
  public void close() {
    keys.close();
    nextUses.close();
  }
}
