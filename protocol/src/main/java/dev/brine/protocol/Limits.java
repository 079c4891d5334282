package dev.brine.protocol;

/** The protocol's fixed limits. */
public final class Limits {
  /** The memcached release whose protocol this is. Clients choose their features by it. */
  public static final String PROTOCOL_VERSION = "1.6.18";

  public static final int MAX_KEY_BYTES = 250;

  /** The most keys in one page of a {@code scan}. */
  public static final int MAX_SCAN_KEYS = 10_000;

  /** The most that any server may be configured to hold under one key. */
  public static final int MAX_VALUE_BYTES = 1 << 30;

  /** The longest line of any command but a retrieval. */
  public static final int MAX_LINE_BYTES = 8192;

  /** An exptime up to 30 days counts from now. A larger one is a Unix time. */
  public static final int MAX_RELATIVE_EXPTIME_SECONDS = 30 * 24 * 60 * 60;

  private Limits() {}
}
