package dev.brine.client.internal.command;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.protocol.LeaseFlags;
import dev.brine.protocol.reply.Reply;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/**
 * What a {@link Lease} looks like on the server. Clients of all releases must agree on it.
 *
 * <pre>
 * old value       client flags  data
 * none            EMPTY         nothing
 * with flags 0    OLD_VALUE     the value
 * with any other  EMPTY         | EMPTY | its flags | its length | the value |
 * </pre>
 *
 * Release 0.1.0 takes the third form for the first, and waits. Its three words are 4 bytes each,
 * and tell it from an empty lease that someone has appended to.
 */
final class LeaseContent {
  private static final int HEADER_BYTES = 3 * Integer.BYTES;

  private LeaseContent() {}

  static Encoded carrying(Optional<Encoded> oldValue) {
    if (oldValue.isEmpty()) {
      return new Encoded(new byte[0], LeaseFlags.EMPTY);
    }
    byte[] bytes = oldValue.get().bytes();
    int flags = oldValue.get().flags();
    if (flags == 0) {
      return new Encoded(bytes, LeaseFlags.OLD_VALUE);
    }
    ByteBuffer data = ByteBuffer.allocate(HEADER_BYTES + bytes.length);
    data.putInt(LeaseFlags.EMPTY).putInt(flags).putInt(bytes.length).put(bytes);
    return new Encoded(data.array(), LeaseFlags.EMPTY);
  }

  /** Returns an item's value, or if it is a lease, any old value in it. */
  static Optional<Encoded> valueIn(Item item) {
    if (!item.isLease()) {
      return Optional.of(item.content());
    }
    byte[] data = item.content().bytes();
    if (item.content().flags() == LeaseFlags.OLD_VALUE) {
      return Optional.of(new Encoded(data, 0));
    }
    ByteBuffer header = ByteBuffer.wrap(data);
    if (data.length < HEADER_BYTES || header.getInt() != LeaseFlags.EMPTY) {
      return Optional.empty();
    }
    int flags = header.getInt();
    return header.getInt() == data.length - HEADER_BYTES
        ? Optional.of(new Encoded(Arrays.copyOfRange(data, HEADER_BYTES, data.length), flags))
        : Optional.empty();
  }

  /** Returns an item's value, unless it is a lease. memcached shows those to classic reads. */
  static Optional<Encoded> unlessLease(Reply.Value item) {
    return LeaseFlags.isLease(item.clientFlags())
        ? Optional.empty()
        : Optional.of(new Encoded(item.data(), item.clientFlags()));
  }
}
