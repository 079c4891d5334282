package dev.brine.loadtest.replay;

import dev.brine.loadtest.LoadTestException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Reads the formats that are fixed-size records. */
final class BinaryTraces {
  // oracleGeneral, little-endian: time 4, id 8, size 4, the number of the id's next request 8.
  private static final int ORACLE_BYTES = 24;
  private static final int ID = 4;
  private static final int SIZE = 12;
  private static final int NEXT = 16;

  /** Enough of a file to tell. */
  static final int HEAD_BYTES = 200 * ORACLE_BYTES;

  private BinaryTraces() {}

  /** It has no mark. But its times rise, and its last field is a request's number or "never". */
  static boolean isOracleGeneral(byte[] head) {
    ByteBuffer records = ByteBuffer.wrap(head).order(ByteOrder.LITTLE_ENDIAN);
    int falls = 0;
    for (int at = 0; at + ORACLE_BYTES <= head.length; at += ORACLE_BYTES) {
      long next = records.getLong(at + NEXT);
      if (next < -2 || (next >= 1L << 36 && next != Long.MAX_VALUE)) {
        return false;
      }
      falls +=
          at > 0
                  && Integer.compareUnsigned(records.getInt(at), records.getInt(at - ORACLE_BYTES))
                      < 0
              ? 1
              : 0;
    }
    return head.length >= ORACLE_BYTES && falls <= head.length / ORACLE_BYTES / 10;
  }

  static void read(FileFormat format, InputStream in, Trace trace, int limit) throws IOException {
    boolean isOracle = format == FileFormat.ORACLE_GENERAL;
    ByteBuffer record =
        ByteBuffer.allocate(isOracle ? ORACLE_BYTES : Integer.BYTES)
            .order(isOracle ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
    for (int length;
        trace.length() < limit
            && (length = in.readNBytes(record.array(), 0, record.capacity())) > 0; ) {
      if (length < record.capacity()) {
        throw new LoadTestException(
            "%s ends within record %d. It is cut short, or not %s, whose records have %d bytes."
                .formatted(trace.name(), trace.length() + 1, format, record.capacity()));
      } else if (isOracle) {
        trace.add(
            record.getLong(ID),
            (int) Math.min(Integer.toUnsignedLong(record.getInt(SIZE)), Trace.MAX_SIZE_BYTES));
      } else {
        trace.add(record.getInt(0), 0);
      }
    }
  }
}
