package dev.brine.protocol.request;

import dev.brine.protocol.Limits;

/**
 * A shortcut for nearly all that programs send: a get of one key, or a set, in lower case with
 * single spaces and CRLF. It reads each byte once. All else, and every error, is left to the full
 * parser, which gives the same result for these too.
 */
final class PlainRequests {
  static final int NOT_PLAIN = -1;

  private static final int GET = (int) Bytes.lowerCaseWord("get ");
  private static final int SET = (int) Bytes.lowerCaseWord("set ");
  private static final long NOREPLY = Bytes.lowerCaseWord(" noreply");
  private static final int NAME_BYTES = 4;

  /** So many cannot overflow an int. */
  private static final int MAX_DIGITS = 9;

  private final int maxValueBytes;
  private int at;

  PlainRequests(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  /** Fills in the request and returns the position after it, or {@link #NOT_PLAIN}. */
  int parse(byte[] input, int start, int end, Request request) {
    int name = (int) Bytes.wordAt(input, start);
    if (name != GET && name != SET) {
      return NOT_PLAIN;
    }
    int keyOffset = start + NAME_BYTES;
    int keyEnd = Bytes.findBlank(input, keyOffset, Math.min(end, keyOffset + Limits.MAX_KEY_BYTES));
    if (keyEnd <= keyOffset) {
      return NOT_PLAIN;
    }
    int next = name == GET ? get(input, keyEnd, end, request) : set(input, keyEnd, end, request);
    if (next != NOT_PLAIN) {
      request.setKey(keyOffset, keyEnd, true);
    }
    return next;
  }

  private static int get(byte[] input, int keyEnd, int end, Request request) {
    if (!isLineEnd(input, keyEnd, end) || HttpLines.endsInVersion(input, 0, keyEnd)) {
      return NOT_PLAIN;
    }
    request.command = Command.GET;
    return keyEnd + 2;
  }

  private int set(byte[] input, int keyEnd, int end, Request request) {
    at = keyEnd;
    int flags = number(input, end);
    int exptime = number(input, end);
    int length = number(input, end);
    boolean noreply = Bytes.wordAt(input, at) == NOREPLY;
    int lineEnd = noreply ? at + Long.BYTES : at;
    if ((flags | exptime | length) < 0
        || length > maxValueBytes
        || !isLineEnd(input, lineEnd, end)
        || !isLineEnd(input, lineEnd + 2L + length, end)) {
      return NOT_PLAIN;
    }
    request.command = Command.SET;
    request.noreply = noreply;
    request.flags = flags;
    request.exptime = exptime;
    request.valueOffset = lineEnd + 2;
    request.valueLength = length;
    return lineEnd + length + 4;
  }

  /** Reads a space and some digits. Negative if there are none. */
  private int number(byte[] input, int end) {
    if (at == end || input[at] != ' ') {
      return -1;
    }
    int first = at + 1;
    long limit = Math.min(end, first + MAX_DIGITS);
    int value = 0;
    int next = first;
    for (; next < limit && input[next] >= '0' && input[next] <= '9'; next++) {
      value = 10 * value + input[next] - '0';
    }
    at = next;
    return next == first ? -1 : value;
  }

  private static boolean isLineEnd(byte[] input, long position, int end) {
    return position + 2 <= end
        && input[(int) position] == '\r'
        && input[(int) position + 1] == '\n';
  }
}
