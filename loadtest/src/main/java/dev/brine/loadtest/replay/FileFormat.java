package dev.brine.loadtest.replay;

import java.util.Locale;

/** The kinds of trace file. */
public enum FileFormat {
  TABLE("a key per line, or a table"),
  LIRS("a number per line, as LIRS has it"),
  ARC("ARC's: first block, count, and two unused fields"),
  LRB("AdaptSize's and LRB's: time, id and size"),
  TWITTER("Twitter's: time, key, two sizes, client, operation and time to live"),
  ORACLE_GENERAL("libCacheSim's oracleGeneral"),
  CACHE2K("cache2k's: big-endian 32-bit keys");

  private final String description;

  FileFormat(String description) {
    this.description = description;
  }

  Trace newTrace(String name, boolean hasSizes) {
    Trace trace = new Trace(name, hasSizes);
    trace.remark("Format: %s (%s).".formatted(this, description));
    return trace;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
