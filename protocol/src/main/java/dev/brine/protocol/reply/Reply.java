package dev.brine.protocol.reply;

import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * One line from a server, with its data block if it has one. The answer to a command is one of
 * these, or several that finish with {@link Status#END}.
 */
@SuppressWarnings("ArrayRecordComponent") // The receiver takes the arrays over: a copy is waste.
public sealed interface Reply {

  /** A line that is one fixed word. */
  enum Status implements Reply {
    END,
    STORED,
    NOT_STORED,
    EXISTS,
    NOT_FOUND,
    DELETED,
    TOUCHED,
    OK
  }

  /** {@code VALUE key flags bytes [cas]} and its data. Both numbers are unsigned. */
  record Value(byte[] key, int clientFlags, OptionalLong cas, byte[] data) implements Reply {}

  /** The unsigned number that answers {@code incr} and {@code decr}. */
  record Counter(long value) implements Reply {}

  /** {@code STAT name value}. The value may hold spaces. */
  record Stat(String name, String value) implements Reply {}

  /** {@code KEY key bytes seconds}, with the key unescaped. -1 seconds means no expiry. */
  record ListedKey(byte[] key, int valueBytes, long secondsLeft) implements Reply {}

  /** The answer to a meta command. Only {@link MetaCode#VA} has data; the rest have none. */
  record Meta(MetaCode code, MetaFlags flags, byte[] data) implements Reply {}

  /** The two letters that open a meta reply. */
  enum MetaCode {
    VA,
    HD,
    EN,
    NS,
    EX,
    NF
  }

  /** The returned meta flags that a client acts on. A flag that was not returned is empty. */
  record MetaFlags(
      byte @Nullable [] key,
      OptionalLong cas,
      OptionalLong clientFlags,
      OptionalLong secondsLeft,
      boolean stale,
      boolean wonByAnother) {}

  /** One of the three error lines, with the printable form of the text after its first word. */
  record Refusal(RefusalKind kind, String message) implements Reply {
    /** Returns the line as the server sent it. */
    public String line() {
      return message.isEmpty() ? kind.name() : kind + " " + message;
    }
  }

  /** The word that opens an error line. */
  enum RefusalKind {
    ERROR,
    CLIENT_ERROR,
    SERVER_ERROR
  }
}
