package dev.brine.loadtest.replay;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * Turns the commands that a real cache got into a trace. An expiry becomes a removal at its time,
 * so that no policy needs a clock.
 */
final class RecordedCache {
  /** A key as a cache without a limit would have it. */
  private static final class Life {
    final String key;
    boolean isAlive;
    long ttl;
    double endsAt;

    Life(String key) {
      this.key = key;
    }
  }

  private record Expiry(double time, Life life) {}

  private final Trace trace;
  private final Map<String, Life> lives = new HashMap<>();
  private final Queue<Expiry> expiries =
      new PriorityQueue<>(Comparator.comparingDouble(Expiry::time));

  RecordedCache(Trace trace) {
    this.trace = trace;
  }

  /** A get with no value size was a miss. The time to live is in the time's unit, and 0 is none. */
  void add(double time, String key, String operation, int keyBytes, int valueBytes, long ttl) {
    expireUpTo(time);
    Life life = lives.computeIfAbsent(key, Life::new);
    int size = keyBytes + valueBytes;
    switch (operation) {
      case "get", "gets" -> {
        trace.add(valueBytes > 0 ? Trace.Step.GET : Trace.Step.GET_ONLY, life.key, size);
        if (valueBytes > 0 && !life.isAlive) {
          begin(life, time, life.ttl);
        }
      }
      case "delete" -> end(life);
      case "set", "cas", "replace" -> store(life, size, time, ttl);
      case "add" -> {
        if (!life.isAlive) {
          store(life, size, time, ttl);
        }
      }
      default -> {
        // Appending and counting change only an item that is there, and keep its expiry.
        if (life.isAlive) {
          trace.add(Trace.Step.SET, life.key, size);
        }
      }
    }
  }

  private void store(Life life, int size, double time, long ttl) {
    trace.add(Trace.Step.SET, life.key, size);
    begin(life, time, ttl);
  }

  private void begin(Life life, double time, long ttl) {
    double endsAt = ttl == 0 ? Double.POSITIVE_INFINITY : time + ttl;
    // A later end is found when the earlier one comes up, so a busy key is not queued again and
    // again.
    if (ttl > 0 && (!life.isAlive || endsAt < life.endsAt)) {
      expiries.add(new Expiry(endsAt, life));
    }
    life.isAlive = true;
    life.ttl = ttl;
    life.endsAt = endsAt;
  }

  private void end(Life life) {
    life.isAlive = false;
    trace.add(Trace.Step.REMOVE, life.key, 0);
  }

  private void expireUpTo(double time) {
    while (!expiries.isEmpty() && expiries.element().time <= time) {
      Life life = expiries.remove().life;
      if (life.isAlive && life.endsAt <= time) {
        end(life);
      } else if (life.isAlive && Double.isFinite(life.endsAt)) {
        expiries.add(new Expiry(life.endsAt, life));
      }
    }
  }
}
