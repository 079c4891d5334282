package dev.brine.loadtest.replay;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * A sequence of requests, with the keys numbered by first appearance. The heap holds only what is
 * needed per distinct key. Once built, it may be read by many threads.
 */
public final class Trace implements AutoCloseable {
  public static final int MAX_REQUESTS = Integer.MAX_VALUE - 1;
  static final int NEVER_AGAIN = Integer.MAX_VALUE;

  private final String name;
  private final boolean hasSizes;
  private final IntSpool keys = new IntSpool();
  private final IntSpool nextUses = new IntSpool();
  private final Map<Object, KeyState> states = new HashMap<>();
  private final List<KeyState> byNumber = new ArrayList<>();
  private final List<String> remarks = new ArrayList<>();

  private static final class KeyState {
    int number;
    int size;
    int lastUse;
    int requests;
  }

  Trace(String name, boolean hasSizes) {
    this.name = name;
    this.hasSizes = hasSizes;
  }

  /** A key has the largest size that any request gives it, as traces often log a miss as zero. */
  void add(Object key, int size) {
    KeyState state = states.get(key);
    if (state == null) {
      state = new KeyState();
      state.number = byNumber.size();
      states.put(key, state);
      byNumber.add(state);
    } else {
      nextUses.set(state.lastUse, length());
    }
    state.size = Math.max(state.size, size);
    state.lastUse = length();
    state.requests++;
    keys.add(state.number);
    nextUses.add(NEVER_AGAIN);
  }

  void remark(String sentence) {
    remarks.add(sentence);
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
    return keys.get(position);
  }

  /** The position of the next request for the same key, or {@link #NEVER_AGAIN}. */
  int nextUseAfter(int position) {
    return nextUses.get(position);
  }

  /** What a key counts against a capacity: its bytes if the trace has sizes, and otherwise 1. */
  int weightOf(int key) {
    return hasSizes ? Math.max(1, byNumber.get(key).size) : 1;
  }

  /** The weight of all requests together. */
  long requestedWeight() {
    return byNumber.stream().mapToLong(key -> (long) key.requests * weightOf(key.number)).sum();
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
