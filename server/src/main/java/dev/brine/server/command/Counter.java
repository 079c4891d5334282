package dev.brine.server.command;

import java.util.Locale;

/** The events that are counted. In lower case, each is a row of {@code stats}. */
public enum Counter {
  TOTAL_CONNECTIONS,
  REJECTED_CONNECTIONS,
  LISTEN_DISABLED_NUM,
  CONN_YIELDS,
  IDLE_KICKS,
  BUFFER_KICKS,
  BYTES_READ,
  BYTES_WRITTEN,
  /** Without the compare-and-sets, which {@code stats} adds. */
  CMD_SET,
  CMD_FLUSH,
  CMD_META,
  GET_HITS,
  GET_MISSES,
  GET_EXPIRED,
  /** Meta gets that created their item. Like memcached, {@code stats} counts them as hits. */
  GET_CREATED,
  DELETE_HITS,
  DELETE_MISSES,
  INCR_HITS,
  INCR_MISSES,
  DECR_HITS,
  DECR_MISSES,
  CAS_HITS,
  CAS_MISSES,
  CAS_BADVAL,
  TOUCH_HITS,
  TOUCH_MISSES,
  STORE_TOO_LARGE,
  STORE_NO_MEMORY,
  AUTH_CMDS,
  AUTH_ERRORS;

  public String statName() {
    return name().toLowerCase(Locale.ROOT);
  }
}
