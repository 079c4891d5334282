package dev.brine.protocol.request;

import java.util.Arrays;
import java.util.stream.Stream;

/**
 * The operations of the binary protocol, with the text command that each stands for and the parts
 * that it has.
 */
public enum Opcode {
  GET(0x00, 0x09, Command.GETS, 0, Parts.KEY),
  GET_WITH_KEY(0x0C, 0x0D, Command.GETS, 0, Parts.KEY),
  GAT(0x1D, 0x1E, Command.GATS, 4, Parts.KEY),
  GAT_WITH_KEY(0x23, 0x24, Command.GATS, 4, Parts.KEY),
  TOUCH(0x1C, Opcode.NONE, Command.TOUCH, 4, Parts.KEY),
  SET(0x01, 0x11, Command.SET, 8, Parts.KEY_AND_VALUE),
  ADD(0x02, 0x12, Command.ADD, 8, Parts.KEY_AND_VALUE),
  REPLACE(0x03, 0x13, Command.REPLACE, 8, Parts.KEY_AND_VALUE),
  APPEND(0x0E, 0x19, Command.APPEND, 0, Parts.KEY_AND_VALUE),
  PREPEND(0x0F, 0x1A, Command.PREPEND, 0, Parts.KEY_AND_VALUE),
  DELETE(0x04, 0x14, Command.DELETE, 0, Parts.KEY),
  INCREMENT(0x05, 0x15, Command.INCR, 20, Parts.KEY),
  DECREMENT(0x06, 0x16, Command.DECR, 20, Parts.KEY),
  /** Its extras may be left out. */
  FLUSH(0x08, 0x18, Command.FLUSH_ALL, 4, Parts.NONE),
  NO_OP(0x0A, Opcode.NONE, Command.MN, 0, Parts.NONE),
  VERSION(0x0B, Opcode.NONE, Command.VERSION, 0, Parts.NONE),
  STAT(0x10, Opcode.NONE, Command.STATS, 0, Parts.WORD),
  VERBOSITY(0x1B, Opcode.NONE, Command.VERBOSITY, 4, Parts.NONE),
  QUIT(0x07, 0x17, Command.QUIT, 0, Parts.NONE),
  SASL_LIST(0x20, Opcode.NONE, Command.MN, 0, Parts.NONE),
  SASL_START(0x21, Opcode.NONE, Command.MN, 0, Parts.WORD_AND_VALUE),
  SASL_STEP(0x22, Opcode.NONE, Command.MN, 0, Parts.WORD_AND_VALUE),
  UNKNOWN(Opcode.NONE, Opcode.NONE, Command.MN, 0, Parts.NONE);

  /** What follows the extras. A word stands in the key's place, and names no item. */
  enum Parts {
    NONE,
    KEY,
    KEY_AND_VALUE,
    WORD,
    WORD_AND_VALUE
  }

  private static final int NONE = -1;
  private static final Opcode[] BY_BYTE = new Opcode[256];

  static {
    Arrays.setAll(
        BY_BYTE,
        code ->
            Stream.of(values())
                .filter(known -> known.loud == code || known.quiet == code)
                .findFirst()
                .orElse(UNKNOWN));
  }

  final int quiet;
  final Command command;
  final int extrasBytes;
  final Parts parts;
  private final int loud;

  Opcode(int loud, int quiet, Command command, int extrasBytes, Parts parts) {
    this.loud = loud;
    this.quiet = quiet;
    this.command = command;
    this.extrasBytes = extrasBytes;
    this.parts = parts;
  }

  static Opcode of(byte code) {
    return BY_BYTE[code & 0xFF];
  }

  boolean takes(int extras, int keyLength, long valueLength) {
    boolean hasValue = parts == Parts.KEY_AND_VALUE || parts == Parts.WORD_AND_VALUE;
    return (extras == extrasBytes || (this == FLUSH && extras == 0))
        && (parts == Parts.WORD || (keyLength == 0) == (parts == Parts.NONE))
        && (hasValue || valueLength == 0);
  }
}
