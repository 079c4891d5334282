package dev.brine.server.command.operation;

/** How an operation went. Each dialect has its own words for it. */
public enum Outcome {
  DONE,
  NOT_STORED,
  EXISTS,
  NOT_FOUND,
  NOT_A_NUMBER,
  NO_MEMORY,
  /** Nothing has happened, and there is no reply: the request will be run again. */
  DEFERRED
}
