package dev.brine.server.command.dialect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.brine.protocol.ReplyLine;
import dev.brine.protocol.request.Command;
import dev.brine.protocol.request.Opcode;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Job;
import dev.brine.server.command.Logins;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.Session;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Logs a connection in. As in memcached, a text client does so with a {@code set}, and a binary one
 * with SASL PLAIN.
 */
final class LoginGate {
  private static final int MAX_LOGIN_BYTES = 4096;

  private enum Verdict {
    ACCEPTED,
    REFUSED,
    BUSY
  }

  private final Logins logins;
  private final ReplyWriter reply;
  private final BinaryReply binary;
  private final Counters counters;

  LoginGate(Logins logins, ReplyWriter reply, Counters counters) {
    this.logins = logins;
    this.reply = reply;
    this.binary = new BinaryReply(reply);
    this.counters = counters;
  }

  /** For any text request before the login. */
  void runText(Session session, byte[] input, Request request) {
    boolean valid = request.kind == Request.Kind.COMMAND;
    if (valid && request.command == Command.SET) {
      String[] login = valueOf(input, request).split(" ", 2);
      if (login.length < 2) {
        reply.line(ReplyLine.BAD_LOGIN_FORMAT);
      } else {
        check(
            session,
            login[0],
            login[1],
            verdict ->
                reply.line(
                    switch (verdict) {
                      case ACCEPTED -> ReplyLine.STORED;
                      case REFUSED -> ReplyLine.LOGIN_FAILED;
                      case BUSY -> ReplyLine.TOO_MANY_LOGINS;
                    }));
      }
    } else if (!valid || request.command.syntax() != Command.Syntax.RETRIEVAL || request.lastKey) {
      reply.line(ReplyLine.UNAUTHENTICATED);
    }
  }

  /**
   * Takes the SASL requests, and refuses those that need a login first. False if the request is
   * none of those.
   */
  boolean runBinary(Session session, byte[] input, Request request) {
    Opcode opcode = request.kind == Request.Kind.COMMAND ? request.opcode : Opcode.UNKNOWN;
    if (opcode == Opcode.SASL_LIST) {
      binary.text(request, "", "PLAIN");
    } else if (opcode == Opcode.SASL_START || opcode == Opcode.SASL_STEP) {
      plain(session, input, request);
    } else if (session.loggedIn || opcode == Opcode.VERSION) {
      return false;
    } else {
      session.closing = true;
      binary.status(request, BinaryStatus.NOT_ALLOWED, 0);
    }
    return true;
  }

  /**
   * The value is whom to act as, which is ignored, then the user and the password, with a zero byte
   * between them.
   */
  private void plain(Session session, byte[] input, Request request) {
    String[] login = valueOf(input, request).split("\0", 3);
    if (login.length < 3
        || login[1].contains(" ")
        || !request.words.get(0).equalsIgnoreCase("PLAIN")) {
      binary.status(request, BinaryStatus.NOT_ALLOWED, 0);
      return;
    }
    byte opcode = request.opcodeByte;
    int opaque = request.opaque;
    check(
        session,
        login[1],
        login[2],
        verdict -> {
          BinaryStatus status =
              switch (verdict) {
                case ACCEPTED -> BinaryStatus.OK;
                case REFUSED -> BinaryStatus.NOT_ALLOWED;
                case BUSY -> BinaryStatus.BUSY;
              };
          binary.text(
              opcode,
              opaque,
              status,
              "",
              status == BinaryStatus.OK ? "Authenticated" : status.message,
              0);
        });
  }

  private static String valueOf(byte[] input, Request request) {
    return request.valueLength > MAX_LOGIN_BYTES
        ? ""
        : new String(input, request.valueOffset, request.valueLength, ISO_8859_1);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The job reads the outcome from the first future.
  private void check(Session session, String user, String password, Consumer<Verdict> answer) {
    counters.increment(Counter.AUTH_CMDS);
    CompletableFuture<Boolean> check =
        logins.check(user.getBytes(ISO_8859_1), password.getBytes(ISO_8859_1), session.peer.host());
    session.job =
        unused -> {
          if (!check.isDone()) {
            return Job.Progress.WAITING;
          }
          Verdict verdict =
              check.isCompletedExceptionally()
                  ? Verdict.BUSY
                  : check.join() ? Verdict.ACCEPTED : Verdict.REFUSED;
          session.loggedIn = verdict == Verdict.ACCEPTED;
          counters.add(Counter.AUTH_ERRORS, verdict == Verdict.REFUSED ? 1 : 0);
          answer.accept(verdict);
          return Job.Progress.DONE;
        };
    check.whenComplete((accepted, failure) -> session.wakeUp.run());
  }
}
