package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Request;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import org.jspecify.annotations.Nullable;

/** A command that is answered by exactly one reply. */
final class OneReplyRequest<T> extends Request<T> {
  private final Meaning<T> meaning;
  private @Nullable T result;

  /** Says what the reply means, or throws if it cannot be the answer. */
  interface Meaning<T> {
    @Nullable T of(Reply reply) throws MalformedReplyException;
  }

  OneReplyRequest(byte[] wire, Meaning<T> meaning) {
    super(wire);
    this.meaning = meaning;
  }

  static Request<Void> expecting(byte[] wire, Reply.Status success) {
    return new OneReplyRequest<>(
        wire,
        reply -> {
          if (!success.equals(reply)) {
            throw unexpected(reply);
          }
          return null;
        });
  }

  static Request<Boolean> yesOrNo(byte[] wire, Reply.Status yes, Reply.Status no) {
    return new OneReplyRequest<>(
        wire,
        reply -> {
          if (!yes.equals(reply) && !no.equals(reply)) {
            throw unexpected(reply);
          }
          return yes.equals(reply);
        });
  }

  @Override
  protected boolean accept(Reply reply) throws MalformedReplyException {
    result = meaning.of(reply);
    return true;
  }

  @Override
  protected @Nullable T result() {
    return result;
  }
}
