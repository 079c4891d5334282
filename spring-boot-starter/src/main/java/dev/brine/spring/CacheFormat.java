package dev.brine.spring;

import java.io.IOException;
import org.springframework.core.ResolvableType;

/**
 * How cached values become bytes. A bean of this type replaces JSON. It must be thread-safe. Values
 * are never null, and each type comes from the application, never from the cache.
 */
public interface CacheFormat {

  byte[] write(Object value, ResolvableType type) throws IOException;

  /** Any exception makes the entry a miss. */
  Object read(byte[] bytes, ResolvableType type) throws IOException;

  /** Returns the default format, which writes an object's fields with a mapper of its own. */
  static CacheFormat json() {
    return new JsonFormat();
  }
}
