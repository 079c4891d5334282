package dev.brine.server.command.admin;

import dev.brine.protocol.KeyEscaping;
import dev.brine.protocol.ReplyLine;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.Job;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Item;
import dev.brine.server.store.Walk;
import java.util.Base64;
import java.util.stream.IntStream;

/** The jobs that list keys. Each walks a few pages per step, so none holds a lock for long. */
public final class Listings {
  /** Brine has no size classes, so to memcached's tools everything is in this one. */
  static final int ONLY_CLASS = 1;

  private Listings() {}

  /** {@code lru_crawler metadump}, whose lines end in a bare newline. */
  static Job metadump(Cache cache, ReplyWriter reply, BatchTime time) {
    return new Dump(cache, reply, Long.MAX_VALUE) {
      @Override
      boolean write(Key key, Item item, ReplyWriter reply) {
        long expiry = item.expiresAtMillis();
        reply.text("key=").text(KeyEscaping.escapeAsUri(key.toBytes()));
        reply.text(" exp=").signed(expiry == Cache.NEVER ? -1 : time.unixSecondsOf(expiry));
        reply.text(" la=").unsigned(time.unixSecondsOf(time.nowMillis()) - item.idleSeconds());
        describe(item, reply)
            .text(" flags=")
            .unsigned(Integer.toUnsignedLong(item.flags()))
            .put('\n');
        return true;
      }
    };
  }

  /**
   * {@code lru_crawler mgdump}: a meta get for each key, in base64 if it could not be sent as it
   * is.
   */
  static Job mgdump(Cache cache, ReplyWriter reply) {
    return new Dump(cache, reply, Long.MAX_VALUE) {
      @Override
      boolean write(Key key, Item item, ReplyWriter reply) {
        reply.text("mg ");
        if (hasBlank(key)) {
          reply.text(Base64.getEncoder().encodeToString(key.toBytes())).line(" b");
        } else {
          reply.token(key.toBytes(), 0, key.length()).endLine();
        }
        return true;
      }

      @Override
      ReplyLine lastLine() {
        return ReplyLine.META_MISS;
      }
    };
  }

  private static boolean hasBlank(Key key) {
    return IntStream.range(0, key.length()).anyMatch(i -> key.byteAt(i) <= ' ');
  }

  /** {@code stats cachedump}, which has no escaping, and so leaves out keys that would need it. */
  static Job cachedump(Cache cache, ReplyWriter reply, BatchTime time, long limit) {
    return new Dump(cache, reply, limit == 0 ? Long.MAX_VALUE : limit) {
      @Override
      boolean write(Key key, Item item, ReplyWriter reply) {
        if (hasBlank(key)) {
          return false;
        }
        long expiry = item.expiresAtMillis();
        reply.text("ITEM ").token(key.toBytes(), 0, key.length());
        reply.text(" [").unsigned(item.valueLength()).text(" b; ");
        reply.unsigned(expiry == Cache.NEVER ? 0 : time.unixSecondsOf(expiry)).line(" s]");
        return true;
      }
    };
  }

  /** The fields that end both a metadump line and the reply to {@code me}. */
  public static ReplyWriter describe(Item item, ReplyWriter reply) {
    reply.text(" cas=").unsigned(item.cas());
    reply.text((item.marks() & Item.FETCHED) != 0 ? " fetch=yes" : " fetch=no");
    return reply.text(" cls=").unsigned(ONLY_CLASS).text(" size=").unsigned(item.storedBytes());
  }

  private abstract static class Dump implements Job {
    private final Walk walk;
    private long remaining;

    Dump(Cache cache, ReplyWriter reply, long limit) {
      this.walk =
          cache.walk((key, item) -> remaining -= remaining > 0 && write(key, item, reply) ? 1 : 0);
      this.remaining = limit;
    }

    /** Returns whether the item was listed. */
    abstract boolean write(Key key, Item item, ReplyWriter reply);

    ReplyLine lastLine() {
      return ReplyLine.END;
    }

    @Override
    public Progress step(ReplyWriter reply) {
      if (walk.step() && remaining > 0) {
        return Progress.MORE;
      }
      reply.line(lastLine());
      return Progress.DONE;
    }

    @Override
    public void close() {
      walk.close();
    }
  }
}
