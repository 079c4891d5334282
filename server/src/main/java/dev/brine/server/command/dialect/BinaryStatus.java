package dev.brine.server.command.dialect;

import dev.brine.protocol.ReplyLine;
import dev.brine.protocol.request.Command;
import dev.brine.server.command.operation.Outcome;

/** The statuses of the binary protocol, with memcached's words for them. */
enum BinaryStatus {
  OK(0, ""),
  NOT_FOUND(1, "Not found"),
  EXISTS(2, "Data exists for key."),
  TOO_LARGE(3, "Too large."),
  INVALID(4, "Invalid arguments"),
  NOT_STORED(5, "Not stored."),
  NOT_A_NUMBER(6, "Non-numeric server-side value for incr or decr"),
  NOT_ALLOWED(0x20, "Auth failure."),
  UNKNOWN_COMMAND(0x81, "Unknown command"),
  NO_MEMORY(0x82, "Out of memory"),
  TEXT_ONLY(0x83, "This server was started with -B ascii: it does not take the binary protocol"),
  BUSY(0x85, "Too many logins at once, try again shortly");

  final int code;
  final String message;

  BinaryStatus(int code, String message) {
    this.code = code;
    this.message = message;
  }

  static BinaryStatus of(Outcome outcome, Command command) {
    return switch (outcome) {
      case DONE -> OK;
      case NOT_STORED ->
          command == Command.ADD ? EXISTS : command == Command.REPLACE ? NOT_FOUND : NOT_STORED;
      case EXISTS -> EXISTS;
      case NOT_FOUND -> NOT_FOUND;
      case NOT_A_NUMBER -> NOT_A_NUMBER;
      case NO_MEMORY -> NO_MEMORY;
      case DEFERRED -> throw new IllegalArgumentException("A deferred request has no reply");
    };
  }

  static BinaryStatus of(ReplyLine refusal) {
    return refusal == ReplyLine.TOO_LARGE
        ? TOO_LARGE
        : refusal == ReplyLine.ERROR ? UNKNOWN_COMMAND : INVALID;
  }
}
