package dev.brine.protocol.request;

import java.util.Locale;

/** The commands, with the number of arguments that each takes and its line in {@code help}. */
public enum Command {
  GET(Syntax.RETRIEVAL, "get greeting other", "Read one or more keys"),
  GETS(Syntax.RETRIEVAL, "gets greeting", "Read, with each item's cas value"),
  GAT(Syntax.RETRIEVAL, "gat 60 greeting", "Read, and set the time to live"),
  GATS(Syntax.RETRIEVAL, "gats 60 greeting", "As gat, with cas values"),
  SET(
      Syntax.STORAGE,
      4,
      5,
      "set greeting 0 60 5",
      "Store: flags, seconds to live, bytes on the next line"),
  ADD(Syntax.STORAGE, 4, 5, "add greeting 0 0 5", "Store if the key is absent"),
  REPLACE(Syntax.STORAGE, 4, 5, "replace greeting 0 0 5", "Store if the key is present"),
  APPEND(Syntax.STORAGE, 4, 5, "append greeting 0 0 1", "Add bytes after the value"),
  PREPEND(Syntax.STORAGE, 4, 5, "prepend greeting 0 0 1", "Add bytes before the value"),
  CAS(Syntax.STORAGE, 5, 6, "cas greeting 0 0 5 1027", "Store if the cas value is unchanged"),
  INCR(Syntax.KEYED, 2, 3, "incr visits 1", "Add to a number"),
  DECR(Syntax.KEYED, 2, 3, "decr visits 1", "Subtract from a number, down to 0"),
  TOUCH(Syntax.KEYED, 2, 3, "touch greeting 60", "Set the time to live"),
  DELETE(Syntax.KEYED, 1, 3, "delete greeting", "Remove a key"),
  MG(Syntax.META, "mg greeting v t", "Meta get: here the value and its time to live"),
  MS(Syntax.META, "ms greeting 5 T60", "Meta set"),
  MD(Syntax.META, "md greeting I", "Meta delete: here only marking it stale"),
  MA(Syntax.META, "ma visits N0 v", "Meta arithmetic: here creating the counter if absent"),
  ME(Syntax.META, "me greeting", "Describe an item"),
  MN(Syntax.WORDS, 0, Command.ANY, "mn", "Do nothing; marks the end of a pipeline"),
  SCAN(Syntax.WORDS, 1, 3, "scan user: 100", "List the keys under a prefix, in order; * is all"),
  FLUSH_PREFIX(
      Syntax.WORDS_OR_NOREPLY, 1, 2, "flush_prefix user:", "Remove every key under a prefix"),
  FLUSH_ALL(
      Syntax.WORDS_OR_NOREPLY, 0, 2, "flush_all", "Remove every key, now or after some seconds"),
  STATS(
      Syntax.WORDS,
      0,
      Command.ANY,
      "stats",
      "Figures; also settings, tables, hotkeys, conns, reset"),
  LRU_CRAWLER(Syntax.WORDS, 2, 2, "lru_crawler metadump all", "List every item's metadata"),
  CACHE_MEMLIMIT(
      Syntax.WORDS_OR_NOREPLY, 1, 2, "cache_memlimit 128", "Change the memory limit, in MiB"),
  REFRESH_CERTS(Syntax.WORDS_OR_NOREPLY, 0, 1, "refresh_certs", "Reload the TLS certificate"),
  VERBOSITY(Syntax.WORDS_OR_NOREPLY, 1, 2, "verbosity 1", "Log connections (1) and commands (2)"),
  VERSION(Syntax.WORDS, 0, Command.ANY, "version", "The protocol level"),
  SHUTDOWN(Syntax.WORDS, 0, 1, "shutdown", "Stop the server, if it was started with -A"),
  HELP(Syntax.WORDS, 0, Command.ANY, "help", "This list"),
  QUIT(Syntax.WORDS, 0, Command.ANY, "quit", "Close the connection");

  /** The shapes of command line. */
  public enum Syntax {
    /** Any number of keys. */
    RETRIEVAL,
    /** A key and numbers, then a data block. */
    STORAGE,
    /** A key and perhaps a number. */
    KEYED,
    /** A key and flags. */
    META,
    /** Rare enough that the arguments may be strings. */
    WORDS,
    WORDS_OR_NOREPLY
  }

  private static final int ANY = Integer.MAX_VALUE;

  private final Syntax syntax;
  private final int minArguments;
  private final int maxArguments;
  private final String example;
  private final String summary;

  Command(Syntax syntax, String example, String summary) {
    this(syntax, 1, ANY, example, summary);
  }

  Command(Syntax syntax, int minArguments, int maxArguments, String example, String summary) {
    this.syntax = syntax;
    this.minArguments = minArguments;
    this.maxArguments = maxArguments;
    this.example = example;
    this.summary = summary;
  }

  public Syntax syntax() {
    return syntax;
  }

  boolean takes(int arguments) {
    return arguments >= minArguments && arguments <= maxArguments;
  }

  public String wireName() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String example() {
    return example;
  }

  public String summary() {
    return summary;
  }
}
