package dev.brine.client.internal.command;

import static java.util.Objects.requireNonNull;

import dev.brine.client.CasValue;
import dev.brine.client.Codec;
import dev.brine.client.FlaggedCodec;
import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.PartialResult;
import dev.brine.protocol.LeaseFlags;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** Applies a codec, with or without flags, to each shape of argument and result. */
public record Coder<V>(Codec<V> codec) {

  public Coder {
    requireNonNull(codec, "codec");
  }

  public Encoded encode(V value) {
    return encode(value, 0);
  }

  /** A codec that knows nothing of flags leaves them as they were. */
  public Encoded encode(V value, int oldFlags) {
    if (!(codec instanceof FlaggedCodec<V> flagged)) {
      return new Encoded(codec.encode(value), oldFlags);
    }
    Encoded encoded = flagged.encodeWithFlags(value, oldFlags);
    if (LeaseFlags.isLease(encoded.flags())) {
      throw new IllegalArgumentException(
          "The codec chose the flags 0x%X, which mark a lease.".formatted(encoded.flags()));
    }
    return encoded;
  }

  public Map<String, Encoded> encodeAll(Map<String, ? extends V> values) {
    var encoded = new LinkedHashMap<String, Encoded>();
    values.forEach((key, value) -> encoded.put(key, encode(value)));
    return encoded;
  }

  /** Encodes what {@code append} or {@code prepend} adds to a value. */
  public Encoded encodePart(V part) {
    if (codec instanceof FlaggedCodec) {
      throw new UnsupportedOperationException(
          "append and prepend cannot set flags, which this codec needs. Use update.");
    }
    return encode(part);
  }

  public V decode(Encoded item) {
    V value =
        codec instanceof FlaggedCodec<V> flagged
            ? flagged.decodeWithFlags(item.bytes(), item.flags())
            : codec.decode(item.bytes());
    return requireNonNull(value, "The codec returned null.");
  }

  public Optional<V> value(Optional<Encoded> item) {
    return item.map(this::decode);
  }

  public Optional<CasValue<V>> casValue(Optional<CasValue<Encoded>> item) {
    return item.map(found -> new CasValue<>(decode(found.value()), found.cas()));
  }

  public PartialResult<V> values(PartialResult<Encoded> result) {
    var values = new LinkedHashMap<String, V>();
    result.values().forEach((key, item) -> values.put(key, decode(item)));
    return new PartialResult<>(values, result.failures());
  }
}
