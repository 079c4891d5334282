package dev.brine.server.net;

import dev.brine.server.command.interpreter.Lookahead;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;

/**
 * Connections of one loop whose short requests arrived together. Each alone would wait for its own
 * cache misses, so they are paused until the round of I/O is over. Then their keys are prefetched
 * as one batch, all have their turns, and the replies go out together.
 *
 * <p>The wait costs a task and perhaps a system call, which only a crowd pays for. After a
 * gathering that stays small, the next requests are served as they come.
 */
final class Gathering {
  static final int MAX_INPUT_BYTES = 256;

  private static final int MAX_CONNECTIONS = 32;
  static final int MAX_HELD_BYTES = MAX_CONNECTIONS * MAX_INPUT_BYTES;

  private static final int WORTHWHILE_CONNECTIONS = 4;
  private static final int REQUESTS_TO_SIT_OUT = 64;

  /** A paused connection. */
  interface Member {
    /** Copies the start of its input, and returns the length. */
    int peek(byte[] into);

    void takeTurn();

    /** Follows once the turn's replies have been offered to the socket. */
    void endTurn();
  }

  /** Where the replies of turns can wait, in a bounded space. */
  interface Replies {
    boolean holdsLatestTurn();

    void sendAll();
  }

  private final Executor afterThisRound;
  private final Lookahead lookahead;
  private final Replies replies;
  private final Queue<Member> members = new ArrayDeque<>();
  private final Queue<Member> served = new ArrayDeque<>();
  private final Runnable endOfRound = this::endOfRound;

  /** With room for a key to be read in whole words. */
  private final byte[] input = new byte[2 * MAX_INPUT_BYTES];

  private int joinedThisRound;
  private int sitOut;

  Gathering(Executor afterThisRound, Lookahead lookahead, Replies replies) {
    this.replies = replies;
    this.afterThisRound = afterThisRound;
    this.lookahead = lookahead;
  }

  /** If false, the caller serves its input at once: the members have had their turn. */
  boolean admit(Member member, int inputBytes) {
    boolean admitted = inputBytes <= MAX_INPUT_BYTES && sitOut == 0;
    if (!admitted || members.size() == MAX_CONNECTIONS) {
      serveAll();
    }
    if (!admitted) {
      sitOut = Math.max(0, sitOut - 1);
      return false;
    }
    members.add(member);
    if (joinedThisRound++ == 0) {
      afterThisRound.execute(endOfRound);
    }
    return true;
  }

  private void endOfRound() {
    sitOut = joinedThisRound < WORTHWHILE_CONNECTIONS ? REQUESTS_TO_SIT_OUT : 0;
    joinedThisRound = 0;
    serveAll();
  }

  void serveAll() {
    if (members.isEmpty()) {
      return;
    }
    for (Member member : members) {
      lookahead.add(input, member.peek(input));
    }
    lookahead.prefetch();
    try {
      takeTurns();
    } finally {
      replies.sendAll();
      while (!served.isEmpty()) {
        served.remove().endTurn();
      }
    }
  }

  /** One at a time, since a member that resumes reading may come straight back here. */
  private void takeTurns() {
    while (!members.isEmpty()) {
      Member member = members.remove();
      member.takeTurn();
      if (replies.holdsLatestTurn()) {
        served.add(member);
      } else {
        // Its replies lie in buffers of its own, which must not pile up.
        member.endTurn();
      }
    }
  }
}
