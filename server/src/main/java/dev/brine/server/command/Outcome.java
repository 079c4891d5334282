package dev.brine.server.command;

import dev.brine.protocol.ReplyLine;

/** How a change to an item went, and how each of the two dialects says so. */
enum Outcome {
  DONE(ReplyLine.STORED, "HD"),
  NOT_STORED(ReplyLine.NOT_STORED, "NS"),
  EXISTS(ReplyLine.EXISTS, "EX"),
  NOT_FOUND(ReplyLine.NOT_FOUND, "NF"),
  NOT_A_NUMBER(ReplyLine.NOT_A_NUMBER, ""),
  NO_MEMORY(ReplyLine.NO_MEMORY_TO_STORE, "");

  final ReplyLine line;
  final String metaCode;

  Outcome(ReplyLine line, String metaCode) {
    this.line = line;
    this.metaCode = metaCode;
  }

  /** An error is the same line in both dialects. */
  boolean isError() {
    return metaCode.isEmpty();
  }
}
