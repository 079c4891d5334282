package dev.brine.protocol.request;

import dev.brine.protocol.ReplyLine;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One parsed command, or one key of a retrieval. Instances are reused, and the key and value are
 * positions in the input, so that parsing allocates nothing. Only the fields that the command has
 * are set.
 */
public final class Request {
  /** What to do with the request. */
  public enum Kind {
    /** Run the command. */
    COMMAND,
    /**
     * Take the value from the input as it arrives, end it through the parser, and run the command.
     */
    STREAMED,
    /** Send the error. */
    INVALID,
    /** Send the error. The command and key are valid, but the value is being skipped. */
    OVERSIZED,
    /** Send the error, if there is one, and close: the input cannot be followed any further. */
    FATAL
  }

  public Kind kind = Kind.INVALID;
  public Command command = Command.HELP;
  public @Nullable ReplyLine error;
  public boolean noreply;

  public int keyOffset;

  /** Zero if the request has no key. */
  public int keyLength;

  /** Whether a retrieval ends with this request. */
  public boolean lastKey;

  public int valueOffset;
  public int valueLength;
  public int flags;
  public long exptime;

  /** The cas value to compare with. */
  public long cas;

  public long delta;

  // Only in the binary protocol.
  public Opcode opcode = Opcode.UNKNOWN;
  public byte opcodeByte;
  public int opaque;
  public long initial;
  public final MetaFlags meta = new MetaFlags();

  /** The arguments of a command that takes words, without any {@code noreply}. */
  public List<String> words = List.of();

  /** Where the request starts in the input, to parse it again from there. */
  int start;

  boolean continuesRetrieval;

  /** Whether the key stands in the input in base64. */
  public boolean hasBase64Key() {
    return command.syntax() == Command.Syntax.META && meta.has('b');
  }

  public byte[] base64Key(byte[] input) {
    return Base64.getDecoder().decode(Arrays.copyOfRange(input, keyOffset, keyOffset + keyLength));
  }

  void begin(int position, boolean inRetrieval) {
    start = position;
    continuesRetrieval = inRetrieval;
    noreply = false;
    keyLength = 0;
    // Storing a reference costs a collector barrier.
    if (kind != Kind.COMMAND) {
      kind = Kind.COMMAND;
    }
  }

  void setKey(int from, int end, boolean isLast) {
    keyOffset = from;
    keyLength = end - from;
    lastKey = isLast;
  }

  void refuse(Kind how, @Nullable ReplyLine reply) {
    kind = how;
    error = reply;
    keyLength = how == Kind.OVERSIZED ? keyLength : 0;
  }

  void refuse(ReplyLine reply) {
    refuse(Kind.INVALID, reply);
  }
}
