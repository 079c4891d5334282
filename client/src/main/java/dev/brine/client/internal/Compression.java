package dev.brine.client.internal;

import dev.brine.client.Codec;
import dev.brine.client.FlaggedCodec;
import dev.brine.client.internal.command.Coder;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** Gzips another codec's large values. */
public final class Compression<V> implements FlaggedCodec<V> {
  /** The bit that spymemcached and xmemcached use for the same format. */
  private static final int GZIPPED = 2;

  private final Coder<V> inner;
  private final int aboveBytes;
  private final int maxInflatedBytes;

  public Compression(Codec<V> codec, int aboveBytes, int maxInflatedBytes) {
    if (aboveBytes < 0 || maxInflatedBytes <= aboveBytes) {
      throw new IllegalArgumentException(
          "aboveBytes is %d, and must be at least 0 and less than maxInflatedBytes, which is %d."
              .formatted(aboveBytes, maxInflatedBytes));
    }
    this.inner = new Coder<>(codec);
    this.aboveBytes = aboveBytes;
    this.maxInflatedBytes = maxInflatedBytes;
  }

  @Override
  public Encoded encodeWithFlags(V value, int oldFlags) {
    Encoded plain = inner.encode(value, oldFlags & ~GZIPPED);
    if ((plain.flags() & GZIPPED) != 0) {
      throw new IllegalArgumentException("The codec set the flag 2, which marks compression.");
    }
    int length = plain.bytes().length;
    if (length <= aboveBytes || length > maxInflatedBytes) {
      return plain;
    }
    byte[] packed = deflate(plain.bytes());
    return packed.length < length ? new Encoded(packed, plain.flags() | GZIPPED) : plain;
  }

  @Override
  public V decodeWithFlags(byte[] bytes, int flags) {
    byte[] plain = (flags & GZIPPED) == 0 ? bytes : inflate(bytes);
    return inner.decode(new Encoded(plain, flags & ~GZIPPED));
  }

  private static byte[] deflate(byte[] plain) {
    var packed = new ByteArrayOutputStream();
    try (var gzip = new GZIPOutputStream(packed)) {
      gzip.write(plain);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return packed.toByteArray();
  }

  private byte[] inflate(byte[] packed) {
    try (var gzip = new GZIPInputStream(new ByteArrayInputStream(packed))) {
      byte[] plain = gzip.readNBytes(maxInflatedBytes);
      if (gzip.read() >= 0) {
        throw new IllegalArgumentException(
            "The stored value inflates to more than %d bytes (maxInflatedBytes)."
                .formatted(maxInflatedBytes));
      }
      return plain;
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "The stored value is flagged as compressed, but is no sound gzip data.", e);
    }
  }
}
