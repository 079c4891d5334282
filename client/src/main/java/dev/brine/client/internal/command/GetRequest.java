package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Request;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** {@code get}, {@code gets} or {@code gat} of one key. It takes no other key's value. */
final class GetRequest<T> extends Request<Optional<T>> {
  private final byte[] key;
  private final String command;
  private final Function<Reply.Value, Optional<T>> reader;
  private Reply.@Nullable Value found;

  GetRequest(String command, byte[] key, Function<Reply.Value, Optional<T>> reader) {
    super(Wire.line(command, key, ""));
    this.key = key;
    this.command = command;
    this.reader = reader;
  }

  @Override
  protected boolean isPlainGet() {
    return command.equals("get");
  }

  @Override
  protected boolean awaitsValueOf(byte[] otherKey) {
    return found == null && Arrays.equals(otherKey, key);
  }

  @Override
  protected boolean accept(Reply reply) throws MalformedReplyException {
    if (reply instanceof Reply.Value value) {
      if (!awaitsValueOf(value.key())) {
        throw foreignValue();
      }
      if (command.equals("gets") && value.cas().isEmpty()) {
        throw new MalformedReplyException("a value without the cas that was asked for");
      }
      found = value;
      return false;
    }
    if (reply != Reply.Status.END) {
      throw unexpected(reply);
    }
    return true;
  }

  @Override
  protected Optional<T> result() {
    return found == null ? Optional.empty() : reader.apply(found);
  }
}
