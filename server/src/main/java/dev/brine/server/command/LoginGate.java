package dev.brine.server.command;

import dev.brine.protocol.ReplyLine;
import dev.brine.protocol.request.Command;
import dev.brine.protocol.request.Request;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;

/** Answers a connection that has not logged in. As in memcached, it does so with a {@code set}. */
final class LoginGate {
  private static final int MAX_LOGIN_BYTES = 4096;

  private final Logins logins;
  private final ReplyWriter reply;
  private final Counters counters;

  LoginGate(Logins logins, ReplyWriter reply, Counters counters) {
    this.logins = logins;
    this.reply = reply;
    this.counters = counters;
  }

  void run(Conversation conversation, byte[] input, Request request) {
    boolean valid = request.kind == Request.Kind.COMMAND;
    if (valid && request.command == Command.SET) {
      logIn(conversation, input, request.valueOffset, request.valueOffset + request.valueLength);
    } else if (!valid || request.command.syntax() != Command.Syntax.RETRIEVAL || request.lastKey) {
      reply.line(ReplyLine.UNAUTHENTICATED);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The job reads the outcome from the first future.
  private void logIn(Conversation conversation, byte[] input, int start, int end) {
    int space = end - start > MAX_LOGIN_BYTES ? end : start;
    while (space < end && input[space] != ' ') {
      space++;
    }
    if (space == end) {
      reply.line(ReplyLine.BAD_LOGIN_FORMAT);
      return;
    }
    counters.increment(Counter.AUTH_CMDS);
    byte[] user = Arrays.copyOfRange(input, start, space);
    byte[] password = Arrays.copyOfRange(input, space + 1, end);
    CompletableFuture<Boolean> check = logins.check(user, password, conversation.peer.host());
    conversation.job = unused -> answer(conversation, check);
    check.whenComplete((accepted, failure) -> conversation.wakeUp.run());
  }

  private Job.Progress answer(Conversation conversation, CompletableFuture<Boolean> check) {
    if (!check.isDone()) {
      return Job.Progress.WAITING;
    } else if (check.isCompletedExceptionally()) {
      reply.line(ReplyLine.TOO_MANY_LOGINS);
    } else if (check.join()) {
      conversation.loggedIn = true;
      reply.line(ReplyLine.STORED);
    } else {
      counters.increment(Counter.AUTH_ERRORS);
      reply.line(ReplyLine.LOGIN_FAILED);
    }
    return Job.Progress.DONE;
  }
}
