package dev.brine.server.command.dialect;

import dev.brine.protocol.ReplyLine;
import dev.brine.protocol.request.Command;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.operation.Operations;
import dev.brine.server.command.operation.Outcome;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Reading;

/** The classic commands that name a key. One per thread. */
final class ClassicCommands {
  private final Accessor accessor;
  private final ReplyWriter reply;
  private final BatchTime time;
  private final Operations operations;
  private final Attributes attributes = new Attributes();

  ClassicCommands(Accessor accessor, ReplyWriter reply, BatchTime time, Operations operations) {
    this.accessor = accessor;
    this.reply = reply;
    this.time = time;
    this.operations = operations;
  }

  /** The meta commands use the same lines for errors. */
  static ReplyLine lineOf(Outcome outcome) {
    return switch (outcome) {
      case DONE -> ReplyLine.STORED;
      case NOT_STORED -> ReplyLine.NOT_STORED;
      case EXISTS -> ReplyLine.EXISTS;
      case NOT_FOUND -> ReplyLine.NOT_FOUND;
      case NOT_A_NUMBER -> ReplyLine.NOT_A_NUMBER;
      case NO_MEMORY -> ReplyLine.NO_MEMORY_TO_STORE;
      case DEFERRED -> throw new IllegalArgumentException("A deferred request has no reply");
    };
  }

  /** One key of a {@code get} or {@code gets}. */
  void get(Request request, int key) {
    boolean withCas = request.command == Command.GETS;
    try (Reading entry = operations.openToGet(accessor, key, withCas)) {
      answerKey(operations.get(entry), entry, request, key, withCas);
    }
  }

  /** One key of a {@code gat} or {@code gats}. */
  void getAndTouch(Request request, int key) {
    try (Entry entry = accessor.open(key)) {
      answerKey(
          operations.getAndTouch(entry, request.exptime),
          entry,
          request,
          key,
          request.command == Command.GATS);
    }
  }

  private void answerKey(
      Outcome outcome, Reading entry, Request request, int key, boolean withCas) {
    if (outcome == Outcome.DONE) {
      reply.valueLine(accessor.key(key), entry, withCas);
      operations.sendValue(entry);
      reply.endLine();
    }
    if (request.lastKey && outcome != Outcome.DEFERRED) {
      reply.line(ReplyLine.END);
    }
  }

  void store(byte[] input, Request request, int key) {
    attributes.ofNewItem(request.flags, time.expiryOf(request.exptime));
    long cas = request.command == Command.CAS ? request.cas : 0;
    Outcome outcome;
    try (Entry entry = accessor.open(key)) {
      outcome = operations.store(request.command, cas, entry, input, request, attributes);
    }
    if (!request.noreply && outcome != Outcome.DEFERRED) {
      reply.line(outcome == Outcome.DONE ? ReplyLine.STORED : lineOf(outcome));
    }
  }

  void delete(Request request, int key) {
    try (Entry entry = accessor.open(key)) {
      answer(request, operations.delete(entry, 0), ReplyLine.DELETED);
    }
  }

  void touch(Request request, int key) {
    try (Entry entry = accessor.open(key)) {
      answer(request, operations.touch(entry, request.exptime), ReplyLine.TOUCHED);
    }
  }

  void arithmetic(Request request, int key) {
    Outcome outcome;
    try (Entry entry = accessor.open(key)) {
      outcome = operations.add(entry, request.command == Command.INCR, request.delta, 0);
    }
    if (outcome != Outcome.DONE) {
      answer(request, outcome, ReplyLine.OK);
    } else if (!request.noreply) {
      reply.unsigned(operations.number()).endLine();
    }
  }

  private void answer(Request request, Outcome outcome, ReplyLine whenDone) {
    if (!request.noreply) {
      reply.line(
          outcome == Outcome.DONE
              ? whenDone
              : outcome == Outcome.NO_MEMORY ? ReplyLine.NO_MEMORY : lineOf(outcome));
    }
  }
}
