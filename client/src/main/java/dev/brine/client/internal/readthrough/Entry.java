package dev.brine.client.internal.readthrough;

import dev.brine.client.FlaggedCodec.Encoded;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;

/**
 * An item that a read-through view wrote. Part of the wire format. Its client flags are the
 * codec's.
 *
 * <pre>
 * byte 0            8              16                20     21
 *      | generation | endsAtMillis | lifetimeSeconds | kind | the codec's bytes ... |
 * </pre>
 *
 * The lifetime is the TTL that it was first stored with, so the server's "seconds left" tell its
 * age, and no two clocks need agree.
 */
record Entry(Encoded stored) {
  private static final int ENDS_AT_OFFSET = Long.BYTES;
  private static final int LIFETIME_OFFSET = ENDS_AT_OFFSET + Long.BYTES;
  private static final int KIND_OFFSET = LIFETIME_OFFSET + Integer.BYTES;
  private static final int HEADER_BYTES = KIND_OFFSET + 1;

  private static final byte VALUE = 'V';
  private static final byte NOT_FOUND = 'N';

  static Entry of(long generation, Optional<Encoded> value, int lifetimeSeconds) {
    Encoded body = value.orElseGet(() -> new Encoded(new byte[0], 0));
    ByteBuffer bytes =
        ByteBuffer.allocate(HEADER_BYTES + body.bytes().length)
            .putLong(generation)
            .putLong(System.currentTimeMillis() + 1000L * lifetimeSeconds)
            .putInt(lifetimeSeconds)
            .put(value.isPresent() ? VALUE : NOT_FOUND)
            .put(body.bytes());
    return new Entry(new Encoded(bytes.array(), body.flags()));
  }

  /** The other methods need this to be true. Foreign data fails it, as generations are random. */
  boolean belongsTo(long generation) {
    return stored.bytes().length >= HEADER_BYTES
        && header().getLong(0) == generation
        && (isFound() || stored.bytes()[KIND_OFFSET] == NOT_FOUND);
  }

  boolean isFound() {
    return stored.bytes()[KIND_OFFSET] == VALUE;
  }

  Optional<Encoded> value() {
    byte[] body = Arrays.copyOfRange(stored.bytes(), HEADER_BYTES, stored.bytes().length);
    return isFound() ? Optional.of(new Encoded(body, stored.flags())) : Optional.empty();
  }

  Duration lifetime() {
    return Duration.ofSeconds(header().getInt(LIFETIME_OFFSET));
  }

  /**
   * Returns the TTL to store it again with. Servers round their seconds up, so without the limit by
   * the writer's clock, an entry that is put back often enough would never end.
   */
  Duration remainder(long secondsLeft) {
    long millisLeft = header().getLong(ENDS_AT_OFFSET) - System.currentTimeMillis();
    return Duration.ofMillis(Math.min(1000 * secondsLeft, millisLeft));
  }

  private ByteBuffer header() {
    return ByteBuffer.wrap(stored.bytes());
  }
}
