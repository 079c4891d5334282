package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The words after a command's name, as positions in the input. */
final class ArgumentList {
  /** More than any command takes, so a line that has this many is refused whatever follows. */
  static final int CAPACITY = 20;

  private static final long NOREPLY = Bytes.lowerCaseWord("noreply");
  private static final byte[] PROXY_NOREPLY = "noreplY".getBytes(ISO_8859_1);

  final Decimal numbers = new Decimal();
  private final int[] starts = new int[CAPACITY];
  private final int[] ends = new int[CAPACITY];
  private int count;

  void split(byte[] input, int from, int lineEnd) {
    int found = 0;
    int at = Bytes.skipSpaces(input, from, lineEnd);
    while (at < lineEnd && found < CAPACITY) {
      int end = Bytes.findSpace(input, at, lineEnd);
      starts[found] = at;
      ends[found++] = end;
      at = Bytes.skipSpaces(input, end, lineEnd);
    }
    count = found;
  }

  int count() {
    return count;
  }

  int start(int index) {
    return starts[index];
  }

  int end(int index) {
    return ends[index];
  }

  int length(int index) {
    return ends[index] - starts[index];
  }

  /** Whether the last word is {@code noreply}, in any letter case. */
  boolean endsInNoreply(byte[] input) {
    return count > 0
        && length(count - 1) == 7
        && Bytes.lowerCaseWord(input, starts[count - 1], 7) == NOREPLY;
  }

  /**
   * Whether the last word asks for silence. memcached's proxy needs a reply to every request, so it
   * rewrites {@code noreply} to {@code noreplY}, and that one spelling is answered.
   */
  boolean suppressesReply(byte[] input) {
    return endsInNoreply(input)
        && !Arrays.equals(input, starts[count - 1], ends[count - 1], PROXY_NOREPLY, 0, 7);
  }

  long unsigned(byte[] input, int index) {
    return numbers.unsigned(input, starts[index], ends[index]);
  }

  long unsigned(byte[] input, int index, long max) {
    return numbers.unsigned(input, starts[index], ends[index], max);
  }

  long signed(byte[] input, int index) {
    return numbers.signed(input, starts[index], ends[index]);
  }

  /** The first few, with one character per byte. */
  List<String> asStrings(byte[] input, int howMany) {
    return IntStream.range(0, howMany)
        .mapToObj(i -> new String(input, starts[i], length(i), ISO_8859_1))
        .toList();
  }
}
