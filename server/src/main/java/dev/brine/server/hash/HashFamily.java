package dev.brine.server.hash;

import java.util.Locale;
import java.util.random.RandomGenerator;

/** The families from which the router and each shard draw their secret functions. */
public enum HashFamily {
  MULTILINEAR,
  POLYNOMIAL,
  SIPHASH;

  public HashFunction draw(RandomGenerator random) {
    return switch (this) {
      case MULTILINEAR -> new Multilinear(random);
      case POLYNOMIAL -> Polynomial.draw(random);
      case SIPHASH -> new SipHash13(random.nextLong(), random.nextLong());
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
