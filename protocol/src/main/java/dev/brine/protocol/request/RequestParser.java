package dev.brine.protocol.request;

import static java.util.Objects.requireNonNull;

import dev.brine.protocol.Limits;
import dev.brine.protocol.ReplyLine;
import org.jspecify.annotations.Nullable;

/** The {@link Parser} of the text protocol, classic and meta. */
public final class RequestParser extends Parser {
  private static final int TLS_HANDSHAKE = 0x16;

  private final int maxValueBytes;
  private final CommandTable.Finder commands = CommandTable.INSTANCE.new Finder();
  private final PlainRequests plain;
  private final LineParser lines = new LineParser();
  private final Decimal numbers = new Decimal();

  private boolean started;

  /** The retrieval whose remaining keys come next. */
  private Command retrieval = Command.GET;

  private boolean retrieving;
  private long retrievalExptime;
  private int bytesToSkip;
  private boolean skipsLine;

  private boolean lineEndedInCrlf;

  public RequestParser(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
    this.plain = new PlainRequests(maxValueBytes);
  }

  @Override
  public boolean isRetrieving() {
    return retrieving;
  }

  @Override
  public void rewindTo(Request request) {
    super.rewindTo(request);
    retrieving = request.continuesRetrieval;
    retrieval = request.command;
    retrievalExptime = request.exptime;
    bytesToSkip = 0;
    skipsLine = false;
  }

  @Override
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
    if (!started && input[position] == TLS_HANDSHAKE) {
      return refuseAndClose(request, ReplyLine.TLS_NOT_ENABLED, end);
    }
    started = true;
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
    return endBlock(input, after, end, after <= end ? input[after - 1] : 0, request)
        || streamOrWait(end, Math.max(after, end) - position + 1, request);
  }

  @Override
  public boolean endValue(byte[] input, int end, byte lastOfValue, Request request) {
    request.kind = Request.Kind.COMMAND;
    streaming = !endBlock(input, 0, end, lastOfValue, request);
    return !streaming || want(end + 1);
  }

  @Override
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
}
