package dev.brine.protocol.request;

import static java.util.Objects.requireNonNull;

import dev.brine.protocol.Limits;
import dev.brine.protocol.ReplyLine;
import org.jspecify.annotations.Nullable;

/**
 * Cuts one connection's input into requests, wherever the network has cut it.
 *
 * <p>The caller shows it a window of the unconsumed input, takes requests until there are no more,
 * and drops {@link #position} bytes. A command is consumed whole or not at all, with exceptions
 * that keep memory bounded: a retrieval comes out key by key, a large value is left for the caller
 * to take, and a refused value is skipped as it arrives.
 */
public final class RequestParser {
  /** Once so much of a value has arrived without its end, it is streamed. */
  public static final int STREAMED_FROM_BYTES = 16 << 10;

  private static final int BINARY_MAGIC = 0x80;
  private static final int TLS_HANDSHAKE = 0x16;

  private final int maxValueBytes;
  private final CommandTable.Finder commands = CommandTable.INSTANCE.new Finder();
  private final PlainRequests plain;
  private final LineParser lines = new LineParser();
  private final Decimal numbers = new Decimal();

  private int position;
  private int bytesWanted;

  private boolean started;

  /** The retrieval whose remaining keys come next. */
  private Command retrieval = Command.GET;

  private boolean retrieving;
  private long retrievalExptime;
  private int bytesToSkip;
  private boolean skipsLine;

  /** Whether the caller is taking a value. */
  private boolean streaming;

  private boolean lineEndedInCrlf;

  public RequestParser(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
    this.plain = new PlainRequests(maxValueBytes);
  }

  /** Starts on a window whose first byte is the first that was not consumed. */
  public void startWindow() {
    position = 0;
    bytesWanted = 1;
  }

  /** How many of the window's bytes have been consumed. */
  public int position() {
    return position;
  }

  /** The unconsumed bytes that the next request needs at least. */
  public int bytesWanted() {
    return bytesWanted;
  }

  /** Whether the unconsumed input starts with further keys of a retrieval. */
  public boolean isRetrieving() {
    return retrieving;
  }

  /** Takes back a request of this window, and all after it. */
  public void rewindTo(Request request) {
    position = request.start;
    retrieving = request.continuesRetrieval;
    retrieval = request.command;
    retrievalExptime = request.exptime;
    bytesToSkip = 0;
    skipsLine = false;
    bytesWanted = 1;
    streaming = false;
  }

  /** Fills in the next request, or returns false if the window holds no more. */
  public boolean next(byte[] input, int end, Request request) {
    if (skipsLine) {
      skip(input, end);
    }
    if (position == end || streaming) {
      return want(1);
    }
    request.begin(position, retrieving);
    return retrieving ? continueRetrieval(input, end, request) : nextCommand(input, end, request);
  }

  private boolean continueRetrieval(byte[] input, int end, Request request) {
    request.command = retrieval;
    request.exptime = retrievalExptime;
    int keyEnd = Bytes.findBlank(input, position, end);
    if (keyEnd + 1 >= end
        || keyEnd - position > Limits.MAX_KEY_BYTES
        || input[keyEnd] != ' '
        || input[keyEnd + 1] <= ' ') {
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

    if (lineEnd - position > Limits.MAX_LINE_BYTES) {
      return (retrieves && nameEnd - position < Limits.MAX_LINE_BYTES)
          ? startLongRetrieval(input, requireNonNull(command), nameEnd, end, request)
          : refuseAndClose(request, ReplyLine.LINE_TOO_LONG, end);
    } else if (newline == end) {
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
    request.valueOffset = start;
    request.valueLength = length;
    lineEndedInCrlf = input[start - 2] == '\r';
    if (endBlock(input, after, end, after <= end ? input[after - 1] : 0, request)) {
      return true;
    } else if (length < STREAMED_FROM_BYTES) {
      return want(Math.max(after, end) - position + 1);
    } else if (position > 0 || end - start < STREAMED_FROM_BYTES) {
      // A streamed request starts its window, so the caller can keep just its line.
      return want(start - position + STREAMED_FROM_BYTES);
    }
    request.kind = Request.Kind.STREAMED;
    position = start;
    streaming = true;
    return true;
  }

  /**
   * Reads the line ending after a streamed value, at the window's start. False if it has yet to
   * arrive. Otherwise the request is now a command, or invalid.
   */
  public boolean endValue(byte[] input, int end, byte lastOfValue, Request request) {
    request.kind = Request.Kind.COMMAND;
    streaming = !endBlock(input, 0, end, lastOfValue, request);
    return !streaming || want(end + 1);
  }

  /** Gives up on a streamed value, of which so many bytes are still to come. */
  public void skipValue(int bytes, Request request) {
    request.kind = Request.Kind.COMMAND;
    streaming = false;
    skipToLineAfter(position, bytes);
  }

  /** False if the input ends too soon to tell whether a line ending follows the value. */
  private boolean endBlock(byte[] input, int after, int end, byte lastOfValue, Request request) {
    if (after >= end || (input[after] == '\r' && after + 1 == end)) {
      return false;
    }
    boolean crlf = input[after] == '\r' && input[after + 1] == '\n';
    // From a client that ends its lines in CRLF, a value that takes in the CR is a byte short.
    if (crlf || (input[after] == '\n' && !(lineEndedInCrlf && lastOfValue == '\r'))) {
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
    if (Bytes.skipSpaces(input, from, lineEnd) == lineEnd) {
      return refuse(request, ReplyLine.ERROR, newline);
    }
    int first = findFirstKey(input, from, lineEnd, request);
    if (numbers.takeFailure()) {
      return refuse(request, ReplyLine.BAD_EXPTIME, newline);
    } else if (first == lineEnd) {
      return refuse(request, ReplyLine.END, newline);
    } else if (hasLongKey(input, first, lineEnd)) {
      return refuse(request, ReplyLine.BAD_FORMAT, newline);
    }
    return firstKey(input, first, newline + 1, request);
  }

  /**
   * A line past the usual limit is served as it arrives, so each key is checked only when it is
   * reached. The first must end within that limit, which a browser's request never does.
   */
  private boolean startLongRetrieval(
      byte[] input, Command command, int from, int end, Request request) {
    request.command = command;
    int limit = position + Limits.MAX_LINE_BYTES;
    int first = findFirstKey(input, from, limit, request);
    boolean badExptime = numbers.takeFailure();
    if (Bytes.findSpace(input, first, limit) == limit) {
      return refuseAndClose(request, ReplyLine.LINE_TOO_LONG, end);
    }
    return badExptime
        ? refuseRestOfLine(request, ReplyLine.BAD_EXPTIME)
        : firstKey(input, first, end, request);
  }

  /** Reads any exptime on the way. */
  private int findFirstKey(byte[] input, int from, int lineEnd, Request request) {
    int first = Bytes.skipSpaces(input, from, lineEnd);
    if (request.command != Command.GAT && request.command != Command.GATS) {
      return first;
    }
    int exptimeEnd = Bytes.findSpace(input, first, lineEnd);
    request.exptime = numbers.signed(input, first, exptimeEnd);
    return Bytes.skipSpaces(input, exptimeEnd, lineEnd);
  }

  private boolean firstKey(byte[] input, int start, int end, Request request) {
    retrieval = request.command;
    retrievalExptime = request.exptime;
    return nextKey(input, start, end, request);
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

  /** This window may end before the line does. */
  private boolean nextKey(byte[] input, int start, int end, Request request) {
    int keyEnd = Bytes.findSeparator(input, start, end);
    int next = Bytes.skipSpaces(input, keyEnd, end);
    boolean mayEndInCr =
        keyEnd > start && input[keyEnd - 1] == '\r' && (keyEnd == end || input[keyEnd] == '\n');
    if (keyEnd - start > Limits.MAX_KEY_BYTES + (mayEndInCr ? 1 : 0)) {
      return refuseRestOfLine(request, ReplyLine.BAD_FORMAT);
    } else if (next - keyEnd > Limits.MAX_LINE_BYTES) {
      return refuseAndClose(request, ReplyLine.LINE_TOO_LONG, end);
    } else if (next == end || (input[next] == '\r' && next + 1 == end)) {
      return want(end - position + 1);
    }
    if (input[next] == '\r' && input[next + 1] == '\n') {
      next++;
    } else if (mayEndInCr) {
      keyEnd--;
    }
    retrieving = input[next] != '\n';
    request.setKey(start, keyEnd, !retrieving);
    position = retrieving ? next : next + 1;
    return true;
  }

  private boolean refuseRestOfLine(Request request, ReplyLine error) {
    request.refuse(error);
    retrieving = false;
    return skipToLineAfter(position, 0);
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
