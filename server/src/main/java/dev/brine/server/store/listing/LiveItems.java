package dev.brine.server.store.listing;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.store.Walk;
import dev.brine.server.store.log.StoredItem;
import dev.brine.server.store.shard.Shard;

/** Shows a locked shard's items to a visitor, leaving out those that are expired or flushed. */
final class LiveItems {
  private final Shard shard;
  private final Walk.Visitor visitor;
  private final StoredItem item;

  LiveItems(Shard shard, Walk.Visitor visitor) {
    this.shard = shard;
    this.visitor = visitor;
    this.item = new StoredItem(shard.items.records);
  }

  void setTime(long nowMillis) {
    item.nowMillis = nowMillis;
  }

  /** Returns whether the item was shown. */
  @CanIgnoreReturnValue
  boolean show(long address) {
    item.pointAt(address);
    boolean alive = !shard.sweeper.isDead(address, item.header, item.nowMillis);
    if (alive) {
      visitor.visit(shard.items.keyOf(address), item);
    }
    return alive;
  }
}
