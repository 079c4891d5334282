package dev.brine.server.command.dialect;

import static java.util.Objects.requireNonNull;

import dev.brine.protocol.request.Request;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.Counters;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.command.Settings;
import dev.brine.server.command.admin.AdminCommands;
import dev.brine.server.command.operation.Operations;
import dev.brine.server.command.transfer.LargeValues;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Entry;
import java.util.function.Supplier;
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
      Supplier<LargeValues> largeValues,
      Counters counters,
      BatchTime time) {
    this.accessor = accessor;
    this.reply = reply;
    operations =
        new Operations(reply, largeValues, counters, time, service.settings.maxValueBytes());
    admin = new AdminCommands(service, reply, counters, time);
    classic = new ClassicCommands(accessor, reply, time, operations);
    meta = new MetaCommands(accessor, reply, counters, time, operations);
    binary = new BinaryCommands(accessor, reply, time, operations, admin);
    gate = service.logins == null ? null : new LoginGate(service.logins, reply, counters);
    takesBinary = service.settings.protocols() != Settings.Protocols.ASCII;
  }

  /**
   * The request's key, if it has one, is that one of the accessor's batch. Returns whether it was a
   * get that missed.
   */
  public boolean run(Session session, byte[] input, Request request, int key) {
    if (session.speaksBinary) {
      runBinary(session, input, request, key);
    } else if (request.kind != Request.Kind.COMMAND || !session.loggedIn) {
      refuseText(session, input, request, key);
    } else {
      switch (request.command) {
        case GET, GETS -> classic.get(request, key);
        case SET, ADD, REPLACE, APPEND, PREPEND, CAS -> classic.store(input, request, key);
        case GAT, GATS -> classic.getAndTouch(request, key);
        case INCR, DECR -> classic.arithmetic(request, key);
        case TOUCH -> classic.touch(request, key);
        case DELETE -> classic.delete(request, key);
        case MG, MS, MD, MA, ME -> meta.run(input, request, key);
        default -> admin.run(session, request);
      }
    }
    return operations.takeMiss();
  }

  private void refuseText(Session session, byte[] input, Request request, int key) {
    if (!session.loggedIn && request.kind != Request.Kind.FATAL) {
      requireNonNull(gate).runText(session, input, request);
      return;
    }
    noteRefusal(session, request, key);
    if (request.error != null && !request.noreply) {
      reply.line(request.error);
    }
  }

  private void runBinary(Session session, byte[] input, Request request, int key) {
    if (!takesBinary) {
      session.closing = true;
      binary.refuse(request, BinaryStatus.TEXT_ONLY);
    } else if (gate != null
        && request.kind != Request.Kind.FATAL
        && gate.runBinary(session, input, request)) {
      return;
    } else if (request.kind == Request.Kind.COMMAND) {
      binary.run(session, input, request, key);
    } else {
      noteRefusal(session, request, key);
      if (request.error != null) {
        binary.refuse(request, BinaryStatus.of(request.error));
      }
    }
  }

  private void noteRefusal(Session session, Request request, int key) {
    session.closing = request.kind == Request.Kind.FATAL;
    if (request.kind == Request.Kind.OVERSIZED) {
      try (Entry entry = accessor.open(key)) {
        operations.refuseOversized(entry, request.command);
      }
    }
  }
}
