package dev.brine.client.internal.net;

import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** One command's bytes, the reader of its replies and the future of its result, in one object. */
public abstract class Request<T> extends GuardedFuture<T> {
  final byte[] wire;

  // Written before the request is queued, which publishes them.
  long timeoutNanos;
  long deadlineNanos;
  boolean blocking;

  /** The get that follows this one on the same line. Confined to the I/O thread. */
  @Nullable Request<?> nextOnLine;

  protected Request(byte[] wire) {
    this.wire = wire;
  }

  /**
   * Takes the next reply, which is never an error line, and returns whether it was the last. Runs
   * on the I/O thread, and also for a request that has timed out.
   */
  protected abstract boolean accept(Reply reply) throws MalformedReplyException;

  /** Returns whether this is {@code get} with one key, which may share a line with its like. */
  protected boolean isPlainGet() {
    return false;
  }

  /** For a plain get, returns whether this is its key and it has no value yet. */
  protected boolean awaitsValueOf(byte[] key) {
    return false;
  }

  /** Returns the result, once {@link #accept} has returned true. */
  protected abstract @Nullable T result();

  public static MalformedReplyException foreignValue() {
    return new MalformedReplyException("a value for a key that was not asked for");
  }

  /** Returns the error for a reply that is well formed but cannot answer this command. */
  public static MalformedReplyException unexpected(Reply reply) {
    String what;
    if (reply instanceof Reply.Meta meta) {
      what = meta.code().name();
    } else if (reply instanceof Reply.Status status) {
      what = status.name();
    } else {
      what = "a " + reply.getClass().getSimpleName() + " line";
    }
    return new MalformedReplyException(what + ", which does not answer the request");
  }

  /** Returns the command's first word. */
  public final String command() {
    int length = 0;
    while (wire[length] > ' ') {
      length++;
    }
    return new String(wire, 0, length, StandardCharsets.US_ASCII);
  }

  final void succeed() {
    complete(result());
  }

  final void startClock(long timeoutNanos) {
    this.timeoutNanos = timeoutNanos;
    this.deadlineNanos = System.nanoTime() + timeoutNanos;
  }

  final boolean isOverdue(long nowNanos) {
    return nowNanos - deadlineNanos >= 0;
  }

  final boolean hasDataBlock() {
    int endOfLine = 0;
    while (wire[endOfLine] != '\n') {
      endOfLine++;
    }
    return endOfLine < wire.length - 1;
  }
}
