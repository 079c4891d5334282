package dev.brine.server.command.dialect;

import dev.brine.protocol.Limits;
import dev.brine.protocol.request.Command;
import dev.brine.protocol.request.Opcode;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.Session;
import dev.brine.server.command.admin.AdminCommands;
import dev.brine.server.command.operation.Operations;
import dev.brine.server.command.operation.Outcome;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Reading;
import java.util.Locale;
import java.util.Map;

/** The binary protocol's requests. One per thread. */
final class BinaryCommands {
  /** As an increment's exptime: do not create the item. */
  private static final long NO_CREATION = 0xFFFFFFFFL;

  private final Accessor accessor;
  private final ReplyWriter out;
  private final BinaryReply reply;
  private final BatchTime time;
  private final Operations operations;
  private final AdminCommands admin;
  private final Attributes attributes = new Attributes();

  BinaryCommands(
      Accessor accessor,
      ReplyWriter out,
      BatchTime time,
      Operations operations,
      AdminCommands admin) {
    this.accessor = accessor;
    this.out = out;
    this.reply = new BinaryReply(out);
    this.time = time;
    this.operations = operations;
    this.admin = admin;
  }

  void run(Session session, byte[] input, Request request, int key) {
    if (request.command == Command.GETS) {
      try (Reading entry = operations.openToGet(accessor, key, true)) {
        answerRead(operations.get(entry), entry, request, key);
      }
    } else if (request.keyLength > 0) {
      try (Entry entry = accessor.open(key)) {
        change(entry, input, request, key);
      }
    } else {
      runOnServer(session, request);
    }
  }

  private void change(Entry entry, byte[] input, Request request, int key) {
    switch (request.command) {
      case GATS -> answerRead(operations.getAndTouch(entry, request.exptime), entry, request, key);
      case TOUCH -> answerRead(operations.touch(entry, request.exptime), entry, request, key);
      case DELETE ->
          reply.status(
              request, BinaryStatus.of(operations.delete(entry, request.cas), Command.DELETE), 0);
      case INCR, DECR -> arithmetic(entry, request);
      default -> store(entry, input, request);
    }
  }

  private void answerRead(Outcome outcome, Reading entry, Request request, int key) {
    boolean withKey =
        request.opcode == Opcode.GET_WITH_KEY || request.opcode == Opcode.GAT_WITH_KEY;
    int keyLength = withKey ? request.keyLength : 0;
    if (outcome == Outcome.DONE) {
      boolean withValue = request.command != Command.TOUCH;
      reply.header(
          request.opcodeByte,
          request.opaque,
          BinaryStatus.OK,
          Integer.BYTES,
          keyLength,
          withValue ? entry.valueLength() : 0,
          entry.cas());
      out.bigEndian(entry.flags());
      if (withKey) {
        out.key(accessor.key(key));
      }
      if (withValue) {
        operations.sendValue(entry);
      }
    } else if (outcome == Outcome.DEFERRED || request.noreply) {
      return;
    } else if (withKey) {
      reply.header(request.opcodeByte, request.opaque, BinaryStatus.NOT_FOUND, 0, keyLength, 0, 0);
      out.key(accessor.key(key));
    } else {
      reply.status(request, BinaryStatus.of(outcome, request.command), 0);
    }
  }

  private void store(Entry entry, byte[] input, Request request) {
    boolean joins = request.command == Command.APPEND || request.command == Command.PREPEND;
    Command how = request.cas != 0 && !joins ? Command.CAS : request.command;
    attributes.ofNewItem(request.flags, time.expiryOf(request.exptime));
    Outcome outcome = operations.store(how, request.cas, entry, input, request, attributes);
    if (outcome != Outcome.DEFERRED) {
      reply.status(
          request, BinaryStatus.of(outcome, how), outcome == Outcome.DONE ? entry.cas() : 0);
    }
  }

  private void arithmetic(Entry entry, Request request) {
    Outcome outcome =
        entry.exists() || request.exptime == NO_CREATION
            ? operations.add(entry, request.command == Command.INCR, request.delta, request.cas)
            : operations.storeNumber(
                entry, request.initial, attributes.ofNewItem(0, time.expiryOf(request.exptime)));
    if (outcome != Outcome.DONE) {
      reply.status(request, BinaryStatus.of(outcome, request.command), 0);
    } else if (!request.noreply) {
      reply.header(
          request.opcodeByte, request.opaque, BinaryStatus.OK, 0, 0, Long.BYTES, entry.cas());
      out.bigEndian((int) (operations.number() >>> 32));
      out.bigEndian((int) operations.number());
    }
  }

  private void runOnServer(Session session, Request request) {
    switch (request.opcode) {
      case VERSION -> reply.text(request, "", Limits.PROTOCOL_VERSION);
      case STAT -> stats(request);
      case FLUSH -> {
        out.countSlowCommand();
        reply.status(
            request,
            admin.flushAll(request.exptime) ? BinaryStatus.OK : BinaryStatus.NOT_ALLOWED,
            0);
      }
      case VERBOSITY -> {
        admin.setVerbosity(request.exptime);
        reply.status(request, BinaryStatus.OK, 0);
      }
      case QUIT, NO_OP -> {
        session.closing = request.opcode == Opcode.QUIT;
        reply.status(request, BinaryStatus.OK, 0);
      }
      default -> reply.status(request, BinaryStatus.UNKNOWN_COMMAND, 0);
    }
  }

  private void stats(Request request) {
    out.countSlowCommand();
    Map<String, Object> rows = admin.stats(request.words.get(0).toLowerCase(Locale.ROOT));
    if (rows == null) {
      reply.status(request, BinaryStatus.NOT_FOUND, 0);
    } else {
      rows.forEach((name, value) -> reply.text(request, name, value.toString()));
      reply.text(request, "", "");
    }
  }

  void refuse(Request request, BinaryStatus status) {
    reply.status(request, status, 0);
  }
}
