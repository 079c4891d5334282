package dev.brine.protocol;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** The replies that are one fixed line. Clients match on the wording, so it is memcached's. */
@SuppressWarnings("ImmutableEnumChecker") // The bytes never leave this class.
public enum ReplyLine {
  STORED("STORED"),
  NOT_STORED("NOT_STORED"),
  EXISTS("EXISTS"),
  NOT_FOUND("NOT_FOUND"),
  DELETED("DELETED"),
  TOUCHED("TOUCHED"),
  END("END"),
  OK("OK"),
  RESET("RESET"),
  META_NO_OP("MN"),
  META_MISS("EN"),
  VERSION("VERSION " + Limits.PROTOCOL_VERSION),

  ERROR("ERROR"),
  TOO_MANY_CONNECTIONS("ERROR Too many open connections"),
  SHUTDOWN_DISABLED("ERROR: shutdown not enabled"),
  METADUMP_DISABLED("ERROR metadump not allowed"),
  BAD_CLASS("BADCLASS invalid class id"),
  MEMLIMIT_TOO_SMALL("MEMLIMIT_TOO_SMALL cannot set maxbytes to less than 8m"),
  MEMLIMIT_IN_BYTES("MEMLIMIT_ADJUST_FAILED input value is megabytes not bytes"),
  MEMLIMIT_FAILED("MEMLIMIT_ADJUST_FAILED out of bounds or unable to adjust"),

  BAD_LINE("CLIENT_ERROR bad command line"),
  BAD_FORMAT("CLIENT_ERROR bad command line format"),
  BAD_DELETE("CLIENT_ERROR bad command line format.  Usage: delete <key> [noreply]"),
  BAD_DATA_CHUNK("CLIENT_ERROR bad data chunk"),
  BAD_EXPTIME("CLIENT_ERROR invalid exptime argument"),
  BAD_DELTA("CLIENT_ERROR invalid numeric delta argument"),
  BAD_SLAB("CLIENT_ERROR Illegal slab id"),
  BAD_SCAN_LIMIT("CLIENT_ERROR scan limit must be from 1 to " + Limits.MAX_SCAN_KEYS),
  NOT_A_NUMBER("CLIENT_ERROR cannot increment or decrement non-numeric value"),
  LINE_TOO_LONG("CLIENT_ERROR line too long"),
  TLS_NOT_ENABLED("CLIENT_ERROR this port does not use TLS"),
  FLUSH_DISABLED("CLIENT_ERROR flush_all not allowed"),
  CACHEDUMP_DISABLED("CLIENT_ERROR stats cachedump not allowed"),
  DETAIL_DISABLED("CLIENT_ERROR stats detail not allowed"),
  DETAIL_USAGE("CLIENT_ERROR usage: stats detail on|off|dump"),
  LISTING_DISABLED("CLIENT_ERROR listing keys not allowed"),
  UNAUTHENTICATED("CLIENT_ERROR unauthenticated"),
  BAD_LOGIN_FORMAT("CLIENT_ERROR bad authentication token format"),
  LOGIN_FAILED("CLIENT_ERROR authentication failure"),

  INVALID_FLAG("CLIENT_ERROR invalid flag"),
  DUPLICATE_FLAG("CLIENT_ERROR duplicate flag"),
  INVALID_OR_DUPLICATE_FLAG("CLIENT_ERROR invalid or duplicate flag"),
  TOO_MANY_GET_FLAGS("CLIENT_ERROR options flags are too long"),
  TOO_MANY_FLAGS("CLIENT_ERROR options flags too long"),
  BAD_TOKEN("CLIENT_ERROR bad token in command line format"),
  BAD_BASE64_KEY("CLIENT_ERROR error decoding key"),
  BAD_MODE_LENGTH("CLIENT_ERROR incorrect length for M token"),
  BAD_SET_MODE("CLIENT_ERROR invalid mode for ms M token"),
  BAD_ARITHMETIC_MODE("CLIENT_ERROR invalid mode for ma M token"),
  BAD_INITIAL_VALUE("CLIENT_ERROR invalid numeric initial value"),
  BAD_DELTA_VALUE("CLIENT_ERROR invalid numeric delta value"),
  OPAQUE_TOO_LONG("CLIENT_ERROR opaque token too long"),

  TOO_LARGE("SERVER_ERROR object too large for cache"),
  NO_MEMORY_TO_STORE("SERVER_ERROR out of memory storing object"),
  NO_MEMORY("SERVER_ERROR out of memory"),
  TOO_MANY_LOGINS("SERVER_ERROR too many logins at once, try again shortly");

  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final String text;
  private final long firstWord;
  private final byte[] bytes;

  ReplyLine(String text) {
    this.text = text;
    this.bytes = (text + "\r\n").getBytes(US_ASCII);
    this.firstWord =
        ByteBuffer.wrap(Arrays.copyOf(bytes, Long.BYTES)).order(ByteOrder.LITTLE_ENDIAN).getLong();
  }

  /** The line without its ending. */
  public String text() {
    return text;
  }

  /** Writes the line, or eight bytes if that is more, and returns the position after its ending. */
  public int writeTo(byte[] target, int position) {
    if (bytes.length <= Long.BYTES) {
      WORD.set(target, position, firstWord);
    } else {
      System.arraycopy(bytes, 0, target, position, bytes.length);
    }
    return position + bytes.length;
  }
}
