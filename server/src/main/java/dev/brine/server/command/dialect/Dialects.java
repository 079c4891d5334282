package dev.brine.server.command.dialect;

import static java.util.Objects.requireNonNull;

import dev.brine.protocol.request.Request;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.Conversation;
import dev.brine.server.command.Counters;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.Service;
import dev.brine.server.command.Settings;
import dev.brine.server.command.Transfers;
import dev.brine.server.command.admin.AdminCommands;
import dev.brine.server.command.operation.Operations;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Entry;
import org.jspecify.annotations.Nullable;

/** Hands each request to the dialect that it is in, or refuses it. One per thread. */
public final class Dialects {
  private final Accessor accessor;
  private final ReplyWriter reply;
  private final Operations operations;
  private final ClassicCommands classic;
  private final MetaCommands meta;
  private final BinaryCommands binary;
  private final AdminCommands admin;
  private final @Nullable LoginGate gate;
  private final boolean takesBinary;

  public Dialects(
      Service service,
      Accessor accessor,
      ReplyWriter reply,
      Transfers transfers,
      Counters counters,
      BatchTime time) {
    this.accessor = accessor;
    this.reply = reply;
    operations = new Operations(reply, transfers, counters, time, service.settings.maxValueBytes());
    admin = new AdminCommands(service, reply, counters, time);
    classic = new ClassicCommands(accessor, reply, time, operations, transfers);
    meta = new MetaCommands(accessor, reply, counters, time, operations, transfers);
    binary = new BinaryCommands(accessor, reply, time, operations, transfers, admin);
    gate = service.logins == null ? null : new LoginGate(service.logins, reply, counters);
    takesBinary = service.settings.protocols() != Settings.Protocols.ASCII;
  }

  /** The request's key, if it has one, is that one of the accessor's batch. */
  public void run(Conversation conversation, byte[] input, Request request, int key) {
    if (conversation.speaksBinary) {
      runBinary(conversation, input, request, key);
    } else if (request.kind != Request.Kind.COMMAND || !conversation.loggedIn) {
      refuseText(conversation, input, request, key);
    } else {
      switch (request.command) {
        case GET, GETS -> classic.get(request, key);
        case SET, ADD, REPLACE, APPEND, PREPEND, CAS -> classic.store(input, request, key);
        case GAT, GATS -> classic.getAndTouch(request, key);
        case INCR, DECR -> classic.arithmetic(request, key);
        case TOUCH -> classic.touch(request, key);
        case DELETE -> classic.delete(request, key);
        case MG, MS, MD, MA, ME -> meta.run(input, request, key);
        default -> admin.run(conversation, request);
      }
    }
  }

  private void refuseText(Conversation conversation, byte[] input, Request request, int key) {
    if (!conversation.loggedIn && request.kind != Request.Kind.FATAL) {
      requireNonNull(gate).runText(conversation, input, request);
      return;
    }
    noteRefusal(conversation, request, key);
    if (request.error != null && !request.noreply) {
      reply.line(request.error);
    }
  }

  private void runBinary(Conversation conversation, byte[] input, Request request, int key) {
    if (!takesBinary) {
      conversation.closing = true;
      binary.refuse(request, BinaryStatus.TEXT_ONLY);
    } else if (gate != null
        && request.kind != Request.Kind.FATAL
        && gate.runBinary(conversation, input, request)) {
      return;
    } else if (request.kind == Request.Kind.COMMAND) {
      binary.run(conversation, input, request, key);
    } else {
      noteRefusal(conversation, request, key);
      if (request.error != null) {
        binary.refuse(request, BinaryStatus.of(request.error));
      }
    }
  }

  private void noteRefusal(Conversation conversation, Request request, int key) {
    conversation.closing = request.kind == Request.Kind.FATAL;
    if (request.kind == Request.Kind.OVERSIZED) {
      try (Entry entry = accessor.open(key)) {
        operations.refuseOversized(entry, request.command);
      }
    }
  }
}
