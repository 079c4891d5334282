package dev.brine.server.command;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.protocol.ReplyLine;
import dev.brine.protocol.request.MetaFlags;
import dev.brine.protocol.request.Request;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Item;

/** The meta commands. Their flags are listed in {@code docs/protocol.md}. One per thread. */
final class MetaCommands {
  private final Accessor accessor;
  private final ReplyWriter reply;
  private final Counters counters;
  private final BatchTime time;
  private final Mutations mutations;
  private final Transfers transfers;
  private final MetaExpiry expiry;
  private final MetaReply metaReply;
  private final Attributes attributes = new Attributes();

  MetaCommands(
      Accessor accessor,
      ReplyWriter reply,
      Counters counters,
      BatchTime time,
      Mutations mutations,
      Transfers transfers) {
    this.transfers = transfers;
    this.accessor = accessor;
    this.reply = reply;
    this.counters = counters;
    this.time = time;
    this.mutations = mutations;
    this.expiry = new MetaExpiry(time);
    this.metaReply = new MetaReply(reply, expiry);
  }

  void run(byte[] input, Request request, int key) {

    try (Entry entry = accessor.open(key)) {
      switch (request.command) {
        case MG -> get(entry, input, request);
        case MS -> set(entry, input, request);
        case MD -> metaReply.status(delete(entry, request.meta), input, request, "");
        case MA -> arithmetic(entry, input, request);
        default -> debug(entry, input, request);
      }
    }
    counters.add(Counter.CMD_META, transfers.isDeferred() ? 0 : 1);
  }

  private void get(Entry entry, byte[] input, Request request) {
    MetaFlags flags = request.meta;
    if (entry.exists() && flags.has('v') && !transfers.maySend(entry)) {
      return;
    }
    boolean created = !entry.exists() && flags.has('N');
    if (created && mutations.storeEmpty(entry, newItem(flags, 0, Cache.NEVER)) != Outcome.DONE) {
      reply.line(ReplyLine.NO_MEMORY_TO_STORE);
      return;
    }
    boolean wins = false;
    if (entry.exists()) {
      metaReply.describe(entry);
      metaReply.created = created;
      wins = created || winsRecache(entry, flags);
      if (!flags.has('u')) {
        entry.recordUse();
      }
      attributes.copyOf(entry).marks |= wins ? Item.WIN_SENT : 0;
      attributes.expiresAtMillis = expiry.afterAll(flags, entry.expiresAtMillis(), created);
      if ((wins || flags.has('T')) && !entry.update(attributes)) {
        // With the wrong expiry, it would outlive what the client asked for.
        entry.remove();
      }
    }
    countGet(entry, flags);
    if (entry.exists()) {
      hit(entry, input, request, wins);
    } else if (!flags.has('q')) {
      metaReply.start("EN", input, request, "").endLine();
    }
  }

  /** Only one client is told to recompute an item that is stale or about to expire. */
  private boolean winsRecache(Entry entry, MetaFlags flags) {
    return (entry.marks() & Item.WIN_SENT) == 0
        && ((entry.marks() & Item.STALE) != 0
            || expiry.isDueForRecache(flags, entry.expiresAtMillis()));
  }

  private void countGet(Entry entry, MetaFlags flags) {
    if (!entry.exists()) {
      counters.increment(Counter.GET_MISSES);
      counters.add(Counter.GET_EXPIRED, entry.hadExpired() ? 1 : 0);
    } else {
      counters.increment(flags.has('T') ? Counter.TOUCH_HITS : Counter.GET_HITS);
    }
  }

  private void hit(Entry entry, byte[] input, Request request, boolean wins) {
    boolean withValue = request.meta.has('v');
    metaReply
        .start(withValue ? "VA" : "HD", input, request, "cfhlst")
        .text((metaReply.marks & Item.WIN_SENT) != 0 ? " Z" : "")
        .text((metaReply.marks & Item.STALE) != 0 ? " X" : "")
        .text(wins ? " W" : "");
    reply.endLine();
    if (withValue) {
      transfers.send(entry);
    }
  }

  private void set(Entry entry, byte[] input, Request request) {
    MetaFlags flags = request.meta;
    newItem(flags, (int) flags.value('F', 0), time.expiryOf(flags.value('T', 0)));
    char mode = (char) flags.value('M', 'S');
    boolean compares = flags.has('C') && (mode == 'S' || mode == 'R');

    Outcome outcome;
    if (mode == 'E') {
      outcome = mutations.storeIf(!entry.exists(), entry, input, request, attributes);
    } else if (mode == 'A' || mode == 'P') {
      outcome = concatenate(entry, mode == 'A', input, request);
    } else if (compares) {
      outcome = compareAndSet(entry, input, request);
    } else if (mode == 'R') {
      outcome = mutations.storeIf(entry.exists(), entry, input, request, attributes);
    } else {
      outcome = mutations.set(entry, input, request, attributes);
    }
    if (transfers.isDeferred()) {
      return;
    }
    counters.add(Counter.CMD_SET, compares ? 0 : 1);
    metaReply.cas = outcome == Outcome.DONE ? entry.cas() : 0;
    metaReply.size = outcome == Outcome.DONE ? entry.valueLength() : request.valueLength;
    metaReply.status(outcome, input, request, "cs");
  }

  private Outcome concatenate(Entry entry, boolean atEnd, byte[] input, Request request) {
    MetaFlags flags = request.meta;
    if (!entry.exists() && flags.has('N')) {
      attributes.expiresAtMillis = time.expiryOf(flags.value('N', 0));
      return mutations.store(entry, input, request, attributes);
    }
    return entry.exists() && differsFromNonZeroCas(entry, flags)
        ? Outcome.EXISTS
        : mutations.concatenate(entry, atEnd, input, request, attributes);
  }

  /** With the I flag, a write that an invalidation overtook is stored all the same, as stale. */
  private Outcome compareAndSet(Entry entry, byte[] input, Request request) {
    long cas = request.meta.value('C', 0);
    if (request.meta.has('I') && entry.exists() && Long.compareUnsigned(cas, entry.cas()) < 0) {
      cas = entry.cas();
      attributes.expiresAtMillis = entry.expiresAtMillis();
      attributes.marks |= Item.STALE | (entry.marks() & Item.WIN_SENT);
    }
    return mutations.compareAndSet(entry, cas, input, request, attributes);
  }

  private Outcome delete(Entry entry, MetaFlags flags) {
    if (!entry.exists() || entry.cas() != flags.value('C', entry.cas())) {
      counters.increment(Counter.DELETE_MISSES);
      return entry.exists() ? Outcome.EXISTS : Outcome.NOT_FOUND;
    }
    boolean kept = false;
    if (flags.has('I') || flags.has('x')) {
      attributes.copyOf(entry).cas = flags.value('E', Attributes.FRESH_CAS);
      attributes.expiresAtMillis = expiry.afterAll(flags, entry.expiresAtMillis(), false);
      if (flags.has('I')) {
        attributes.marks = (attributes.marks | Item.STALE) & ~Item.WIN_SENT;
      }
      kept =
          flags.has('x')
              ? mutations.storeEmpty(entry, attributes) == Outcome.DONE
              : entry.update(attributes);
    }
    // If there is no memory to mark the item, it goes altogether.
    if (!kept) {
      counters.increment(Counter.DELETE_HITS);
      entry.remove();
    }
    return Outcome.DONE;
  }

  private void arithmetic(Entry entry, byte[] input, Request request) {
    MetaFlags flags = request.meta;
    long mode = flags.value('M', 'I');
    boolean increments = mode == 'I' || mode == '+';
    boolean creates = !entry.exists();
    long oldExpiry = creates ? Cache.NEVER : entry.expiresAtMillis();
    newItem(flags, creates ? 0 : entry.flags(), expiry.afterAll(flags, oldExpiry, creates));
    Outcome outcome;
    if (creates && flags.has('N')) {
      outcome = mutations.storeNumber(entry, flags.value('J', 0), attributes);
    } else if (creates) {
      counters.increment(increments ? Counter.INCR_MISSES : Counter.DECR_MISSES);
      outcome = Outcome.NOT_FOUND;
    } else if (differsFromNonZeroCas(entry, flags)) {
      outcome = Outcome.EXISTS;
    } else {
      outcome = mutations.add(entry, increments, flags.value('D', 1), attributes);
    }

    if (outcome != Outcome.DONE) {
      metaReply.status(outcome, input, request, "");
    } else if (creates || !flags.has('q')) {
      metaReply.describe(entry);
      metaReply.expiresAtMillis = oldExpiry;
      metaReply.created = creates;
      metaReply.start(flags.has('v') ? "VA" : "HD", input, request, "ct").endLine();
      if (flags.has('v')) {
        reply.unsigned(mutations.number()).endLine();
      }
    }
  }

  private void debug(Entry entry, byte[] input, Request request) {
    if (!entry.exists()) {
      reply.line(ReplyLine.META_MISS);
      return;
    }
    reply.text("ME ").token(input, request.keyOffset, request.keyLength);
    reply.text(" exp=").signed(time.secondsUntil(entry.expiresAtMillis()));
    reply.text(" la=").unsigned(entry.idleSeconds());
    Listings.describe(entry, reply).endLine();
  }

  private static boolean differsFromNonZeroCas(Entry entry, MetaFlags flags) {
    return flags.value('C', 0) != 0 && flags.value('C', 0) != entry.cas();
  }

  @CanIgnoreReturnValue
  private Attributes newItem(MetaFlags flags, int clientFlags, long expiresAtMillis) {
    attributes.ofNewItem(clientFlags, expiresAtMillis);
    attributes.cas = flags.value('E', Attributes.FRESH_CAS);
    return attributes;
  }
}
