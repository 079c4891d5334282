package dev.brine.spring;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.client.Codec;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/**
 * Stores a value as its type's name, a line feed, and the format's bytes. Null is no bytes at all.
 *
 * <p>The name loads no class. It only picks among the types that this process has itself declared
 * or stored for this cache, and any other name makes the entry a miss.
 */
final class TypedCodec implements Codec<TypedCodec.Value> {
  private final CacheFormat format;
  private final Map<String, ResolvableType> known = new ConcurrentHashMap<>();

  /** A value, with the type that its method declares. */
  record Value(@Nullable Object content, ResolvableType declared) {}

  TypedCodec(CacheFormat format) {
    this.format = format;
  }

  /** Lets entries of this type be read, and if it is sealed, those of its subclasses. */
  void allow(ResolvableType type) {
    Class<?> raw = type.toClass();
    if (raw != Object.class
        && known.putIfAbsent(ValueTypes.nameOf(type), type) == null
        && raw.isSealed()) {
      Arrays.stream(raw.getPermittedSubclasses())
          .map(ResolvableType::forClass)
          .forEach(this::allow);
    }
  }

  @Override
  public byte[] encode(Value value) {
    Object content = value.content();
    if (content == null) {
      return new byte[0];
    }
    ResolvableType type = ValueTypes.of(content, value.declared());
    allow(type);
    String name = ValueTypes.nameOf(type);
    try {
      byte[] line = (name + "\n").getBytes(UTF_8);
      byte[] body = format.write(content, type);
      return ByteBuffer.allocate(line.length + body.length).put(line).put(body).array();
    } catch (IOException e) {
      throw new IllegalArgumentException("A " + name + " cannot be cached: " + e.getMessage(), e);
    }
  }

  @Override
  public Value decode(byte[] bytes) {
    if (bytes.length == 0) {
      return new Value(null, ValueTypes.ANY);
    }
    int end = 0;
    while (end < bytes.length - 1 && bytes[end] != '\n') {
      end++;
    }
    String name = new String(bytes, 0, end, UTF_8);
    ResolvableType type = known.get(name);
    if (type == null) {
      throw new IllegalArgumentException(
          "The entry has a type that this process has not used with this cache.");
    }
    try {
      return new Value(format.read(Arrays.copyOfRange(bytes, end + 1, bytes.length), type), type);
    } catch (IOException e) {
      throw new IllegalArgumentException("The entry does not read as a " + name + ".", e);
    }
  }
}
