package dev.brine.server.command.admin;

import dev.brine.protocol.KeyEscaping;
import dev.brine.protocol.ReplyLine;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.Job;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Item;
import dev.brine.server.store.KeyRange;
import dev.brine.server.store.Walk;
import java.util.Map;
import java.util.TreeMap;

/**
 * One page of {@code scan}: keeps the smallest keys of a range that a walk shows it, then lists
 * them.
 */
final class Scan implements Job {
  private record Row(int valueLength, long expiresAtMillis) {}

  private final KeyRange range;
  private final int limit;
  private final Walk walk;
  private final BatchTime time;
  private final TreeMap<Key, Row> page = new TreeMap<>(Key::compare);
  private boolean walking = true;

  /** Writers add to the page during the walk, so it cannot be asked for its size. */
  private volatile long heldBytes;

  Scan(Cache cache, BatchTime time, KeyRange range, int limit) {
    this.range = range;
    this.limit = limit;
    this.time = time;
    this.walk = cache.walk(range, limit, this::consider);
  }

  @Override
  public Progress step(ReplyWriter reply) {
    walking = walking && walk.step();
    while (!walking && !reply.isTurnOver()) {
      Map.Entry<Key, Row> row = page.pollFirstEntry();
      if (row == null) {
        reply.line(ReplyLine.END);
        return Progress.DONE;
      }
      reply.text("KEY ").text(KeyEscaping.escape(row.getKey().toBytes()));
      reply.put(' ').unsigned(row.getValue().valueLength);
      reply.put(' ').signed(time.secondsUntil(row.getValue().expiresAtMillis)).endLine();
    }
    return Progress.MORE;
  }

  private void consider(Key key, Item item) {
    if (range.contains(key) && (page.size() < limit || key.compare(page.lastKey()) < 0)) {
      page.put(key.copy(), new Row(item.valueLength(), item.expiresAtMillis()));
      if (page.size() > limit) {
        page.pollLastEntry();
      }
      heldBytes = (long) page.size() * (128 + page.lastKey().length());
    }
  }

  @Override
  public long heldBytes() {
    return heldBytes;
  }

  @Override
  public void close() {
    walk.close();
  }
}
