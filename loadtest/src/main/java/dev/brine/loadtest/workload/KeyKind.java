package dev.brine.loadtest.workload;

import java.util.Locale;

/** Everyday keys, and keys that an attacker would choose against a fixed hash function. */
public enum KeyKind {
  ORDINARY(Integer.MAX_VALUE),
  /** One {@code String.hashCode} and one {@code Arrays.hashCode}: aimed at Java's hash maps. */
  JAVA_COLLISIONS(1 << Keys.BYTES),
  /** One unseeded 32-bit MurmurHash3: aimed at memcached's default. */
  MURMUR3_COLLISIONS(1 << 20);

  public final int maxKeys;

  KeyKind(int maxKeys) {
    this.maxKeys = maxKeys;
  }

  public Keys create(int count) {
    return switch (this) {
      case ORDINARY -> NumberedKeys.INSTANCE;
      case JAVA_COLLISIONS -> CollidingKeys::writeJavaCollision;
      case MURMUR3_COLLISIONS -> CollidingKeys.forMurmur3(count);
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
