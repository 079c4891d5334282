package dev.brine.server.command.dialect;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.protocol.request.MetaFlags;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.operation.Outcome;
import dev.brine.server.store.Item;

/** Writes a meta command's status line, with the return flags in the order they were asked for. */
final class MetaReply {
  private final ReplyWriter reply;
  private final MetaExpiry expiry;

  // The item as the reply describes it. For some flags that is how it was before the command.
  long cas;
  long size;
  int clientFlags;
  int marks;
  long idleSeconds;
  long expiresAtMillis;

  /** Whether the command created the item, so that its N flag has set the expiry. */
  boolean created;

  MetaReply(ReplyWriter reply, MetaExpiry expiry) {
    this.reply = reply;
    this.expiry = expiry;
  }

  void describe(Item item) {
    cas = item.cas();
    size = item.valueLength();
    clientFlags = item.flags();
    marks = item.marks();
    idleSeconds = item.idleSeconds();
    expiresAtMillis = item.expiresAtMillis();
    created = false;
  }

  /** A whole line for a command that has no item to describe, or the given error. */
  void status(Outcome outcome, byte[] input, Request request, String returnable) {
    switch (outcome) {
      case DONE -> {
        if (!request.meta.has('q')) {
          start("HD", input, request, returnable).endLine();
        }
      }
      case NOT_STORED -> start("NS", input, request, returnable).endLine();
      case EXISTS -> start("EX", input, request, returnable).endLine();
      case NOT_FOUND -> start("NF", input, request, returnable).endLine();
      case NOT_A_NUMBER, NO_MEMORY -> reply.line(ClassicCommands.lineOf(outcome));
      case DEFERRED -> {}
    }
  }

  /** The code, then the key, the opaque token and those other flags that the command can return. */
  @CanIgnoreReturnValue
  ReplyWriter start(String code, byte[] input, Request request, String returnable) {
    reply.text(code);
    if (code.equals("VA")) {
      reply.put(' ').unsigned(size);
    }
    MetaFlags flags = request.meta;
    for (int i = 0; i < flags.count(); i++) {
      char flag = flags.flagAt(i);
      if (flag == 'O') {
        reply.text(" O").token(input, flags.opaqueOffset(), flags.opaqueLength());
      } else if (flag == 'k') {
        reply.text(" k").token(input, request.keyOffset, request.keyLength);
        reply.text(flags.has('b') ? " b" : "");
      } else if (returnable.indexOf(flag) >= 0) {
        number(flags, i);
      }
    }
    return reply;
  }

  private void number(MetaFlags flags, int position) {
    char flag = flags.flagAt(position);
    reply.put(' ').put(flag);
    switch (flag) {
      case 'c' -> reply.unsigned(cas);
      case 'f' -> reply.unsigned(Integer.toUnsignedLong(clientFlags));
      case 'h' -> reply.unsigned((marks & Item.FETCHED) != 0 ? 1 : 0);
      case 'l' -> reply.unsigned(idleSeconds);
      case 's' -> reply.unsigned(size);
      default -> reply.signed(expiry.secondsLeftAt(position, flags, expiresAtMillis, created));
    }
  }
}
