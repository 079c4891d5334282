package dev.brine.server.command;

import dev.brine.protocol.LeaseFlags;
import dev.brine.protocol.ReplyLine;
import dev.brine.protocol.request.Command;
import dev.brine.protocol.request.Request;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Item;

/** The classic commands that name a key. One per thread. */
final class ClassicCommands {
  private final Accessor accessor;
  private final ReplyWriter reply;
  private final Counters counters;
  private final BatchTime time;
  private final Mutations mutations;
  private final Transfers transfers;
  private final Attributes attributes = new Attributes();

  ClassicCommands(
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
  }

  /** One key of a {@code get} or {@code gets}. */
  void get(Request request, int key) {
    boolean withCas = request.command == Command.GETS;
    try (Entry entry = withCas ? accessor.open(key) : accessor.openToRead(key)) {
      if (entry.exists() && !isLease(entry)) {
        if (!transfers.maySend(entry)) {
          return;
        }
        counters.increment(Counter.GET_HITS);
        entry.recordUse();
        reply.valueLine(accessor.key(key), entry, withCas);
        transfers.send(entry);
      } else {
        counters.increment(Counter.GET_MISSES);
        counters.add(Counter.GET_EXPIRED, entry.hadExpired() ? 1 : 0);
        if (withCas && isLease(entry)) {
          // A cas loop follows this miss with an add, which has to win or the loop would spin.
          attributes.copyOf(entry).marks |= Item.WIN_SENT;
          entry.update(attributes);
        }
      }
    }
    if (request.lastKey) {
      reply.line(ReplyLine.END);
    }
  }

  /** One key of a {@code gat} or {@code gats}. An item whose expiry cannot be set is a miss. */
  void getAndTouch(Request request, int key) {
    try (Entry entry = accessor.open(key)) {
      if (isLease(entry)) {
        counters.increment(Counter.TOUCH_MISSES);
      } else if (entry.exists() && !transfers.maySend(entry)) {
        return;
      } else if (touch(entry, request) == ReplyLine.TOUCHED) {
        reply.valueLine(accessor.key(key), entry, request.command == Command.GATS);
        transfers.send(entry);
      } else {
        entry.remove();
      }
    }
    if (request.lastKey) {
      reply.line(ReplyLine.END);
    }
  }

  void store(byte[] input, Request request, int key) {

    attributes.ofNewItem(request.flags, time.expiryOf(request.exptime));
    Outcome outcome;
    try (Entry entry = accessor.open(key)) {
      outcome =
          request.command == Command.SET
              ? mutations.set(entry, input, request, attributes)
              : storeConditionally(entry, input, request);
    }
    if (!transfers.isDeferred()) {
      counters.add(Counter.CMD_SET, request.command == Command.CAS ? 0 : 1);
      answer(request, outcome.line);
    }
  }

  private Outcome storeConditionally(Entry entry, byte[] input, Request request) {
    return switch (request.command) {
      case ADD -> mutations.storeIf(isFreeToAdd(entry), entry, input, request, attributes);
      case REPLACE -> mutations.storeIf(entry.exists(), entry, input, request, attributes);
      case CAS -> mutations.compareAndSet(entry, request.cas, input, request, attributes);
      default ->
          mutations.concatenate(
              entry, request.command == Command.APPEND, input, request, attributes);
    };
  }

  /** Classic reads miss a lease, since other clients would choke on it or take it for a value. */
  private static boolean isLease(Entry entry) {
    return entry.exists() && LeaseFlags.isLease(entry.flags());
  }

  private static boolean isFreeToAdd(Entry entry) {
    return !entry.exists() || (isLease(entry) && (entry.marks() & Item.WIN_SENT) != 0);
  }

  /** A value that is too large. What it was to replace must not be served any longer. */
  void refuseOversized(Request request, int key) {
    counters.increment(Counter.STORE_TOO_LARGE);
    if (request.command == Command.SET || request.command == Command.MS) {
      try (Entry entry = accessor.open(key)) {
        entry.remove();
      }
    }
    answer(request, ReplyLine.TOO_LARGE);
  }

  void delete(Request request, int key) {
    boolean existed;
    try (Entry entry = accessor.open(key)) {
      existed = entry.exists();
      entry.remove();
    }
    counters.increment(existed ? Counter.DELETE_HITS : Counter.DELETE_MISSES);
    answer(request, existed ? ReplyLine.DELETED : ReplyLine.NOT_FOUND);
  }

  void touch(Request request, int key) {
    try (Entry entry = accessor.open(key)) {
      answer(request, touch(entry, request));
    }
  }

  private ReplyLine touch(Entry entry, Request request) {
    if (entry.exists()) {
      entry.recordUse();
      attributes.copyOf(entry).expiresAtMillis = time.expiryOf(request.exptime);
      if (!entry.update(attributes)) {
        return ReplyLine.NO_MEMORY;
      }
    }
    counters.increment(entry.exists() ? Counter.TOUCH_HITS : Counter.TOUCH_MISSES);
    return entry.exists() ? ReplyLine.TOUCHED : ReplyLine.NOT_FOUND;
  }

  void arithmetic(Request request, int key) {
    boolean increments = request.command == Command.INCR;
    Outcome outcome = Outcome.NOT_FOUND;
    try (Entry entry = accessor.open(key)) {
      if (entry.exists()) {
        attributes.ofNewItem(entry.flags(), entry.expiresAtMillis());
        outcome = mutations.add(entry, increments, request.delta, attributes);
      } else {
        counters.increment(increments ? Counter.INCR_MISSES : Counter.DECR_MISSES);
      }
    }
    if (outcome != Outcome.DONE) {
      answer(request, outcome == Outcome.NO_MEMORY ? ReplyLine.NO_MEMORY : outcome.line);
    } else if (!request.noreply) {
      reply.unsigned(mutations.number()).endLine();
    }
  }

  private void answer(Request request, ReplyLine line) {
    if (!request.noreply) {
      reply.line(line);
    }
  }
}
