package dev.brine.server.command.dialect;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.protocol.ReplyLine;
import dev.brine.protocol.request.Command;
import dev.brine.protocol.request.MetaFlags;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.admin.Listings;
import dev.brine.server.command.operation.Operations;
import dev.brine.server.command.operation.Outcome;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Item;
import dev.brine.server.store.Reading;

/** The meta commands. Their flags are listed in {@code docs/protocol.md}. One per thread. */
final class MetaCommands {
  private final Accessor accessor;
  private final ReplyWriter reply;
  private final Counters counters;
  private final BatchTime time;
  private final Operations operations;
  private final MetaExpiry expiry;
  private final MetaReply metaReply;
  private final Attributes attributes = new Attributes();

  MetaCommands(
      Accessor accessor,
      ReplyWriter reply,
      Counters counters,
      BatchTime time,
      Operations operations) {
    this.accessor = accessor;
    this.reply = reply;
    this.counters = counters;
    this.time = time;
    this.operations = operations;
    this.expiry = new MetaExpiry(time);
    this.metaReply = new MetaReply(reply, expiry);
  }

  void run(byte[] input, Request request, int key) {
    if (request.command != Command.MG || !getIfNothingChanges(input, request, key)) {
      try (Entry entry = accessor.open(key)) {
        switch (request.command) {
          case MG -> getAndChange(entry, input, request);
          case MS -> set(entry, input, request);
          case MD -> metaReply.status(delete(entry, request.meta), input, request, "");
          case MA -> arithmetic(entry, input, request);
          default -> debug(entry, input, request);
        }
      }
    }
    counters.add(Counter.CMD_META, operations.isDeferred() ? 0 : 1);
  }

  private boolean getIfNothingChanges(byte[] input, Request request, int key) {
    MetaFlags flags = request.meta;
    try (Reading entry = accessor.read(key)) {
      if (entry.exists() ? flags.has('T') || winsRecache(entry, flags) : flags.has('N')) {

        return false;
      }
      boolean withValue = wantsValue(entry, flags);
      if (entry.exists()) {
        if (withValue && !operations.maySend(entry)) {
          return true;
        }
        describeAndUse(entry, flags);
      }
      answerGet(entry, input, request, false, withValue);
      return true;
    }
  }

  private static boolean wantsValue(Reading entry, MetaFlags flags) {
    return flags.has('v')
        && !(flags.has('C') && entry.exists() && entry.cas() == flags.value('C', 0));
  }

  private void describeAndUse(Reading entry, MetaFlags flags) {
    metaReply.describe(entry);
    if (!flags.has('u')) {
      entry.recordUse();
    }
  }

  private void getAndChange(Entry entry, byte[] input, Request request) {
    MetaFlags flags = request.meta;
    boolean withValue = wantsValue(entry, flags);
    if (entry.exists() && withValue && !operations.maySend(entry)) {
      return;
    }
    boolean created = !entry.exists() && flags.has('N');
    if (created) {
      operations.reportMiss(entry);
    }
    if (created && operations.storeEmpty(entry, newItem(flags, 0, Cache.NEVER)) != Outcome.DONE) {
      reply.line(ReplyLine.NO_MEMORY_TO_STORE);
      return;
    }
    boolean wins = false;
    if (entry.exists()) {
      describeAndUse(entry, flags);
      metaReply.created = created;
      wins = created || winsRecache(entry, flags);
      attributes.copyOf(entry).marks |= wins ? Item.WIN_SENT : 0;
      attributes.expiresAtMillis = expiry.afterAll(flags, entry.expiresAtMillis(), created);
      if ((wins || flags.has('T')) && !entry.update(attributes)) {
        // With the wrong expiry, it would outlive what the client asked for.
        entry.remove();
      }
    }
    counters.add(Counter.GET_CREATED, created && entry.exists() ? 1 : 0);
    answerGet(entry, input, request, wins, withValue);
  }

  /** Only one client is told to recompute an item that is stale or about to expire. */
  private boolean winsRecache(Reading entry, MetaFlags flags) {
    return (entry.marks() & Item.WIN_SENT) == 0
        && ((entry.marks() & Item.STALE) != 0
            || expiry.isDueForRecache(flags, entry.expiresAtMillis()));
  }

  private void answerGet(
      Reading entry, byte[] input, Request request, boolean wins, boolean withValue) {
    if (!entry.exists()) {
      operations.countMiss(entry);
      if (!request.meta.has('q')) {
        metaReply.start("EN", input, request, "").endLine();
      }
      return;
    }
    counters.increment(request.meta.has('T') ? Counter.TOUCH_HITS : Counter.GET_HITS);
    metaReply
        .start(withValue ? "VA" : "HD", input, request, "cfhlst")
        .text((metaReply.marks & Item.WIN_SENT) != 0 ? " Z" : "")
        .text((metaReply.marks & Item.STALE) != 0 ? " X" : "")
        .text(wins ? " W" : "");
    reply.endLine();
    if (withValue) {
      operations.sendValue(entry);
      reply.endLine();
    }
  }

  private void set(Entry entry, byte[] input, Request request) {
    MetaFlags flags = request.meta;
    newItem(flags, (int) flags.value('F', 0), time.expiryOf(flags.value('T', 0)));
    Command how = modeOf(flags);
    long cas = flags.value('C', 0);
    if ((how == Command.APPEND || how == Command.PREPEND) && !entry.exists() && flags.has('N')) {
      attributes.expiresAtMillis = time.expiryOf(flags.value('N', 0));
      how = Command.ADD;
    } else if (how == Command.CAS
        && flags.has('I')
        && entry.exists()
        && Long.compareUnsigned(cas, entry.cas()) < 0) {
      // A write that an invalidation overtook is stored all the same, as stale.
      cas = entry.cas();
      attributes.expiresAtMillis = entry.expiresAtMillis();
      attributes.marks |= Item.STALE | (entry.marks() & Item.WIN_SENT);
    }
    Outcome outcome = operations.store(how, cas, entry, input, request, attributes);
    metaReply.cas = outcome == Outcome.DONE ? entry.cas() : 0;
    metaReply.size = outcome == Outcome.DONE ? entry.valueLength() : request.valueLength;
    metaReply.status(outcome, input, request, "cs");
  }

  private static Command modeOf(MetaFlags flags) {
    return switch ((char) flags.value('M', 'S')) {
      case 'E' -> Command.ADD;
      case 'A' -> Command.APPEND;
      case 'P' -> Command.PREPEND;
      case 'R' -> flags.has('C') ? Command.CAS : Command.REPLACE;
      default -> flags.has('C') ? Command.CAS : Command.SET;
    };
  }

  private Outcome delete(Entry entry, MetaFlags flags) {
    Outcome checked = operations.checkDelete(entry, flags.has('C'), flags.value('C', 0));
    if (checked != Outcome.DONE) {
      return checked;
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
              ? operations.storeEmpty(entry, attributes) == Outcome.DONE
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
      outcome = operations.storeNumber(entry, flags.value('J', 0), attributes);
    } else {
      outcome =
          operations.add(entry, increments, flags.value('D', 1), flags.value('C', 0), attributes);
    }

    if (outcome != Outcome.DONE) {
      metaReply.status(outcome, input, request, "");
    } else if (creates || !flags.has('q')) {
      metaReply.describe(entry);
      metaReply.expiresAtMillis = oldExpiry;
      metaReply.created = creates;
      metaReply.start(flags.has('v') ? "VA" : "HD", input, request, "ct").endLine();
      if (flags.has('v')) {
        reply.unsigned(operations.number()).endLine();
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

  @CanIgnoreReturnValue
  private Attributes newItem(MetaFlags flags, int clientFlags, long expiresAtMillis) {
    attributes.ofNewItem(clientFlags, expiresAtMillis);
    attributes.cas = flags.value('E', Attributes.FRESH_CAS);
    return attributes;
  }
}
