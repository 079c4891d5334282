package dev.brine.loadtest.engine;

import static dev.brine.server.store.Cache.NEVER;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Reading;
import dev.brine.server.store.Upload;
import dev.brine.server.store.ValueSink;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One thread's way into Caffeine. A get is one {@code getIfPresent} and a set is one {@code put},
 * with no lock around either. That is why commands that read and then write are refused.
 */
final class CaffeineAccessor implements Accessor {
  private final Cache<String, byte[]> cache;
  private final Key[] keys = new Key[MAX_BATCH];
  private final ByteBuffer keyBytes =
      ByteBuffer.allocate(Key.paddedLength(Key.MAX_BYTES)).order(ByteOrder.LITTLE_ENDIAN);

  CaffeineAccessor(Cache<String, byte[]> cache) {
    this.cache = cache;
    Arrays.setAll(keys, i -> new Key());
  }

  @Override
  public Key key(int index) {
    return keys[index];
  }

  /** Caffeine has no way to look ahead. */
  @Override
  public void prepare(int count, long nowMillis) {}

  @Override
  public Entry open(int index) {
    return new OpenEntry(text(index), false, null);
  }

  @Override
  public Reading read(int index) {
    String key = text(index);
    return new OpenEntry(key, true, cache.getIfPresent(key));
  }

  private String text(int index) {
    keys[index].writeTo(keyBytes, 0);
    return new String(keyBytes.array(), 0, keys[index].length(), ISO_8859_1);
  }

  /** New for each request, since a long-lived holder would cost a collector barrier per store. */
  private final class OpenEntry implements Entry {
    private final String key;
    private final boolean wasLookedUp;
    private final byte @Nullable [] value;

    OpenEntry(String key, boolean wasLookedUp, byte @Nullable [] value) {
      this.key = key;
      this.wasLookedUp = wasLookedUp;
      this.value = value;
    }

    @Override
    public boolean exists() {
      if (!wasLookedUp) {
        throw CaffeineEngine.refusal("conditional changes");
      }
      return value != null;
    }

    @Override
    public boolean put(byte[] source, int offset, int length, Attributes attributes) {
      return put(Arrays.copyOfRange(source, offset, offset + length), attributes);
    }

    @Override
    public boolean put(Upload source, Attributes attributes) {
      return put(((HeapUpload) source).bytes, attributes);
    }

    private boolean put(byte[] bytes, Attributes attributes) {
      if (attributes.flags != 0 || attributes.expiresAtMillis != NEVER) {
        throw CaffeineEngine.refusal("flags or expiry");
      }
      cache.put(key, bytes);
      return true;
    }

    @Override
    public void remove() {
      cache.invalidate(key);
    }

    @Override
    public int valueLength() {
      return requireNonNull(value).length;
    }

    @Override
    public void readValue(ValueSink sink) {
      sink.write(ByteBuffer.wrap(requireNonNull(value)), 0, valueLength());
    }

    /** The lookup has already counted. */
    @Override
    public void recordUse() {}

    @Override
    public boolean hadExpired() {
      return false;
    }

    @Override
    public int flags() {
      return 0;
    }

    @Override
    public long expiresAtMillis() {
      return NEVER;
    }

    @Override
    public boolean update(Attributes attributes) {
      throw CaffeineEngine.refusal("touching");
    }

    @Override
    public long cas() {
      throw CaffeineEngine.refusal("cas values");
    }

    @Override
    public int marks() {
      throw CaffeineEngine.refusal("meta commands");
    }

    @Override
    public long idleSeconds() {
      throw CaffeineEngine.refusal("meta commands");
    }

    @Override
    public long storedBytes() {
      throw CaffeineEngine.refusal("meta commands");
    }

    @Override
    public void close() {}
  }
}
