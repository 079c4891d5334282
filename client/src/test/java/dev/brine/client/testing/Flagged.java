package dev.brine.client.testing;

import dev.brine.client.Codec;
import dev.brine.client.FlaggedCodec;

/** An item's text and its client flags, as they are. */
public record Flagged(String text, int flags) {
  public static final FlaggedCodec<Flagged> CODEC =
      new FlaggedCodec<>() {
        @Override
        public Encoded encodeWithFlags(Flagged value, int oldFlags) {
          return new Encoded(Codec.utf8().encode(value.text()), value.flags());
        }

        @Override
        public Flagged decodeWithFlags(byte[] bytes, int flags) {
          return new Flagged(Codec.utf8().decode(bytes), flags);
        }
      };
}
