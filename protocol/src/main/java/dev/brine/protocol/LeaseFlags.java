package dev.brine.protocol;

/**
 * The client flags that mark an item as a lease: a placeholder for a value that a Java client is
 * loading. Part of the wire format, so all releases must agree on them.
 */
public final class LeaseFlags {
  /** The item's data is no value. */
  public static final int EMPTY = 0xB71E_0001;

  /** The item's data is the value that is being replaced. */
  public static final int OLD_VALUE = 0xB71E_0002;

  private LeaseFlags() {}

  public static boolean isLease(int clientFlags) {
    return clientFlags == EMPTY || clientFlags == OLD_VALUE;
  }
}
