package dev.brine.protocol.request;

/** A web page can make a browser post to a local port, with commands in the body. */
final class HttpLines {
  private static final long HTTP = Bytes.lowerCaseWord(" http/");

  private HttpLines() {}

  static boolean endsInVersion(byte[] input, int lineStart, int lineEnd) {
    int version = lineEnd - "1.1".length();
    return version - 6 >= lineStart
        && input[version + 1] == '.'
        && Character.isDigit(input[version])
        && Character.isDigit(input[version + 2])
        && Bytes.lowerCaseWord(input, version - 6, 6) == HTTP;
  }
}
