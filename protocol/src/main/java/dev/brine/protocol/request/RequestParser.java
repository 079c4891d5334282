package dev.brine.protocol.request;

import dev.brine.protocol.Limits;
import dev.brine.protocol.ReplyLine;
import org.jspecify.annotations.Nullable;

/**
 * Cuts one connection's input into requests, wherever the network has cut it.
 *
 * <p>The caller shows it a window of the unconsumed input, takes requests until there are no more,
 * and drops {@link #position} bytes. A command is consumed whole or not at all, with two exceptions
 * that keep memory bounded: a retrieval comes out key by key, and a refused value is skipped as it
 * arrives.
 */
public final class RequestParser {
  private static final int BINARY_MAGIC = 0x80;
  private static final int TLS_HANDSHAKE = 0x16;

  private final int maxValueBytes;
  private final CommandTable.Finder commands = CommandTable.INSTANCE.new Finder();
  private final PlainRequests plain;
  private final LineParser lines = new LineParser();
  private final Decimal numbers = new Decimal();

  private int position;
  private int bytesWanted;
  private boolean awaitsNewline;
  private boolean started;

  /** The retrieval whose remaining keys come next. */
  private Command retrieval = Command.GET;

  private boolean retrieving;
  private long retrievalExptime;
  private int bytesToSkip;
  private boolean skipsLine;

  public RequestParser(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
    this.plain = new PlainRequests(maxValueBytes);
  }

  /** Starts on a window whose first byte is the first that was not consumed. */
  public void startWindow() {
    position = 0;
    bytesWanted = 0;
    awaitsNewline = false;
  }

  /** How many of the window's bytes have been consumed. */
  public int position() {
    return position;
  }

  /** The unconsumed bytes that the next request needs at least. */
  public int bytesWanted() {
    return bytesWanted;
  }

  /**
   * Whether there is no use in another look until a newline comes or the line is over its limit.
   */
  public boolean awaitsNewline() {
    return awaitsNewline;
  }

  /** Takes back a request of this window, and all after it. */
  public void rewindTo(Request request) {
    position = request.start;
    retrieving = request.continuesRetrieval;
    retrieval = request.command;
    retrievalExptime = request.exptime;
    bytesToSkip = 0;
    skipsLine = false;
    bytesWanted = 0;
    awaitsNewline = false;
  }

  /** Fills in the next request, or returns false if the window holds no more. */
  public boolean next(byte[] input, int end, Request request) {
    if (skipsLine) {
      skip(input, end);
    }
    if (position == end) {
      return want(1);
    }
    request.begin(position, retrieving);
    return retrieving ? continueRetrieval(input, end, request) : nextCommand(input, end, request);
  }

  private boolean continueRetrieval(byte[] input, int end, Request request) {
    request.command = retrieval;
    request.exptime = retrievalExptime;
    int keyEnd = Bytes.findBlank(input, position, end);
    if (keyEnd + 1 >= end || input[keyEnd] != ' ' || input[keyEnd + 1] <= ' ') {
      return nextKey(input, position, end, request);
    }
    // The usual case: one space, and another key.
    request.setKey(position, keyEnd, false);
    position = keyEnd + 1;
    return true;
  }

  private boolean nextCommand(byte[] input, int end, Request request) {
    if (!started && isOtherProtocol(input, end, request)) {
      return true;
    }
    int next = plain.parse(input, position, end, request);
    if (next == PlainRequests.NOT_PLAIN) {
      return nextLine(input, end, request);
    }
    position = next;
    return true;
  }

  private void skip(byte[] input, int end) {
    int skipped = Math.min(bytesToSkip, end - position);
    bytesToSkip -= skipped;
    int newline = Bytes.findNewline(input, position + skipped, end);
    skipsLine = newline == end;
    position = Math.min(newline + 1, end);
  }

  private boolean isOtherProtocol(byte[] input, int end, Request request) {
    int first = input[position] & 0xFF;
    if (first == BINARY_MAGIC) {
      request.refuse(Request.Kind.BINARY, null);
      request.valueOffset = position;
      request.valueLength = end - position;
    } else if (first == TLS_HANDSHAKE) {
      request.refuse(Request.Kind.FATAL, ReplyLine.TLS_NOT_ENABLED);
    } else {
      started = true;
      return false;
    }
    position = end;
    return true;
  }

  private boolean nextLine(byte[] input, int end, Request request) {
    int newline = Bytes.findNewline(input, position, end);
    int lineEnd = newline > position && input[newline - 1] == '\r' ? newline - 1 : newline;
    int nameStart = Bytes.skipSpaces(input, position, lineEnd);
    int nameEnd = Bytes.findSpace(input, nameStart, lineEnd);
    Command command = commands.find(input, nameStart, nameEnd - nameStart);
    boolean retrieves = command != null && command.syntax() == Command.Syntax.RETRIEVAL;

    if (lineEnd - position > Limits.MAX_LINE_BYTES
        && (!retrieves
            || nameEnd - position >= Limits.MAX_LINE_BYTES
            || lineEnd - position > Limits.MAX_RETRIEVAL_LINE_BYTES)) {
      return refuseAndClose(request, ReplyLine.LINE_TOO_LONG, end);
    } else if (newline == end) {
      awaitsNewline = lineEnd - position > Limits.MAX_LINE_BYTES;
      return want(end - position + 1);
    } else if (HttpLines.endsInVersion(input, position, lineEnd)) {
      return refuseAndClose(request, null, end);
    } else if (command == null) {
      return refuse(request, ReplyLine.ERROR, newline);
    }
    request.command = command;
    if (retrieves) {
      return startRetrieval(input, nameEnd, lineEnd, newline, request);
    }
    int dataLength = lines.parse(input, nameEnd, lineEnd, request);
    if (dataLength == LineParser.NO_DATA_BLOCK) {
      position = newline + 1;
      return true;
    }
    return dataBlock(input, newline + 1, dataLength, end, request);
  }

  private boolean dataBlock(byte[] input, int start, int length, int end, Request request) {
    if (request.kind == Request.Kind.COMMAND && length > maxValueBytes) {
      request.refuse(Request.Kind.OVERSIZED, ReplyLine.TOO_LARGE);
    }
    if (request.kind != Request.Kind.COMMAND) {
      // Skipping the value keeps it from being run as commands.
      return skipToLineAfter(start, length);
    }
    int after = start + length;
    if (after >= end || (input[after] == '\r' && after + 1 == end)) {
      return want(Math.max(after, end) - position + 1);
    }
    request.valueOffset = start;
    request.valueLength = length;
    boolean crlf = input[after] == '\r' && input[after + 1] == '\n';
    // From a client that ends its lines in CRLF, a value that takes in the CR is a byte short.
    boolean tookCr = input[start - 2] == '\r' && input[after - 1] == '\r';
    if (crlf || (input[after] == '\n' && !tookCr)) {
      position = after + (crlf ? 2 : 1);
      return true;
    }
    request.refuse(ReplyLine.BAD_DATA_CHUNK);
    return skipToLineAfter(after, 0);
  }

  private boolean skipToLineAfter(int start, int bytes) {
    position = start;
    bytesToSkip = bytes;
    skipsLine = true;
    return true;
  }

  private boolean startRetrieval(
      byte[] input, int from, int lineEnd, int newline, Request request) {
    int first = Bytes.skipSpaces(input, from, lineEnd);
    if (first == lineEnd) {
      return refuse(request, ReplyLine.ERROR, newline);
    }
    if (request.command == Command.GAT || request.command == Command.GATS) {
      int exptimeEnd = Bytes.findSpace(input, first, lineEnd);
      request.exptime = numbers.signed(input, first, exptimeEnd);
      first = Bytes.skipSpaces(input, exptimeEnd, lineEnd);
      if (numbers.takeFailure()) {
        return refuse(request, ReplyLine.BAD_EXPTIME, newline);
      } else if (first == lineEnd) {
        return refuse(request, ReplyLine.END, newline);
      }
    }
    if (hasLongKey(input, first, lineEnd)) {
      return refuse(request, ReplyLine.BAD_FORMAT, newline);
    }
    nextKey(input, first, newline + 1, request);
    if (retrieving) {
      retrieval = request.command;
      retrievalExptime = request.exptime;
    }
    return true;
  }

  /** Looks a key's length ahead and back to a space, so it reads little of a line of short keys. */
  private static boolean hasLongKey(byte[] input, int first, int lineEnd) {
    for (int at = first; lineEnd - at > Limits.MAX_KEY_BYTES; ) {
      int space = at + Limits.MAX_KEY_BYTES;
      while (space >= at && input[space] != ' ') {
        space--;
      }
      if (space < at) {
        return true;
      }
      at = space + 1;
    }
    return false;
  }

  /** The line has been checked, but this window may end before it does. */
  private boolean nextKey(byte[] input, int start, int end, Request request) {
    int keyEnd = Bytes.findSeparator(input, start, end);
    int next = Bytes.skipSpaces(input, keyEnd, end);
    if (next == end || (input[next] == '\r' && next + 1 == end)) {
      return want(end - position + 1);
    }
    if (input[next] == '\r' && input[next + 1] == '\n') {
      next++;
    } else if (input[keyEnd] == '\n' && input[keyEnd - 1] == '\r') {
      keyEnd--;
    }
    retrieving = input[next] != '\n';
    request.setKey(start, keyEnd, !retrieving);
    position = retrieving ? next : next + 1;
    return true;
  }

  private boolean refuse(Request request, ReplyLine error, int newline) {
    request.refuse(error);
    position = newline + 1;
    return true;
  }

  private boolean refuseAndClose(Request request, @Nullable ReplyLine error, int end) {
    request.refuse(Request.Kind.FATAL, error);
    position = end;
    return true;
  }

  private boolean want(int bytes) {
    bytesWanted = bytes;
    return false;
  }
}
