package dev.brine.server.store.policy;

import dev.brine.server.hash.Key;

/** What a request did to a sampled key. It is reused, so a listener keeps no reference to it. */
public final class Access {
  public enum Kind {
    HIT,
    MISS,
    WRITE,
    /** The item has a new expiry, or other new attributes. */
    TOUCH,
    DELETE
  }

  /** Watches a sample of the keys. It is called from any thread, perhaps under a shard's lock. */
  public interface Listener {
    /** No hash ends in so many zeros. */
    int NO_LEVEL = Integer.SIZE + 1;

    /** It wants the keys whose {@link Access#samplingHash} ends in at least so many zeros. */
    int level();

    /** It also wants those whose weight, doubled for each such zero, comes to about this. */
    default long unitWeight() {
      return Long.MAX_VALUE;
    }

    void onAccess(Access access);
  }

  public final Key key;
  public Kind kind = Kind.MISS;

  /** Secret and uniform. Its low bits decide nothing else. */
  public int samplingHash;

  /** Another such hash, which tells sampled keys apart. */
  public int fingerprint;

  // These two describe the item as the request has left it, if there is one.
  public long storedBytes;
  public long expiresAtMillis;

  public long nowMillis;

  public Access(Key key) {
    this.key = key;
  }
}
