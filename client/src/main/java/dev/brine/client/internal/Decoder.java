package dev.brine.client.internal;

import static java.util.Objects.requireNonNull;

import dev.brine.client.CasValue;
import dev.brine.client.Codec;
import dev.brine.client.PartialResult;
import java.util.LinkedHashMap;
import java.util.Optional;

/** Applies a codec to each shape of result. */
record Decoder<V>(Codec<V> codec) {

  Optional<V> value(Optional<byte[]> bytes) {
    return bytes.map(this::decode);
  }

  Optional<CasValue<V>> casValue(Optional<CasValue<byte[]>> item) {
    return item.map(found -> new CasValue<>(decode(found.value()), found.cas()));
  }

  PartialResult<V> values(PartialResult<byte[]> result) {
    var values = new LinkedHashMap<String, V>();
    result.values().forEach((key, bytes) -> values.put(key, decode(bytes)));
    return new PartialResult<>(values, result.failures());
  }

  private V decode(byte[] bytes) {
    return requireNonNull(codec.decode(bytes), "The codec returned null.");
  }
}
