package dev.brine.protocol.request;

import dev.brine.protocol.Limits;
import dev.brine.protocol.ReplyLine;
import org.jspecify.annotations.Nullable;

/** Fills in a request from a complete command line, of any command but a retrieval. */
final class LineParser {
  static final int NO_DATA_BLOCK = -1;

  private static final int MAX_META_ARGUMENTS = 18;

  private final ArgumentList arguments = new ArgumentList();

  /** Returns the length of the data block that follows, even if the request is refused. */
  int parse(byte[] input, int from, int lineEnd, Request request) {
    Command command = request.command;
    arguments.split(input, from, lineEnd);
    if (!command.takes(arguments.count())) {
      request.refuse(ReplyLine.ERROR);
      return NO_DATA_BLOCK;
    }
    switch (command.syntax()) {
      case STORAGE -> {
        return storage(input, request);
      }
      case META -> {
        return meta(input, request);
      }
      case KEYED -> keyed(input, request);
      default -> {
        // In "flush_prefix noreply", that word is the prefix.
        boolean hasNoreply =
            command.syntax() == Command.Syntax.WORDS_OR_NOREPLY
                && arguments.endsInNoreply(input)
                && (command != Command.FLUSH_PREFIX || arguments.count() > 1);
        request.noreply = hasNoreply && arguments.suppressesReply(input);
        request.words = arguments.asStrings(input, arguments.count() - (hasNoreply ? 1 : 0));
      }
    }
    return NO_DATA_BLOCK;
  }

  private int storage(byte[] input, Request request) {
    request.noreply = arguments.suppressesReply(input);
    int length = dataLength(input, 3);
    request.flags = (int) arguments.unsigned(input, 1, 0xFFFFFFFFL);
    request.exptime = arguments.signed(input, 2);
    request.cas = request.command == Command.CAS ? arguments.unsigned(input, 4) : 0;
    if (arguments.numbers.takeFailure() || length == NO_DATA_BLOCK || !takeKey(request)) {
      request.refuse(ReplyLine.BAD_FORMAT);
    }
    return length;
  }

  private int dataLength(byte[] input, int index) {
    long length = arguments.unsigned(input, index, Integer.MAX_VALUE - 2);
    return arguments.numbers.takeFailure() ? NO_DATA_BLOCK : (int) length;
  }

  private void keyed(byte[] input, Request request) {
    boolean hasNoreply = arguments.count() > 1 && arguments.endsInNoreply(input);
    request.noreply = hasNoreply && arguments.suppressesReply(input);
    ReplyLine error = null;
    if (request.command == Command.DELETE) {
      // Old clients send a hold time, which must be 0.
      int extra = arguments.count() - (hasNoreply ? 2 : 1);
      boolean holdIsZero =
          extra == 1 && arguments.length(1) == 1 && input[arguments.start(1)] == '0';
      error = extra == 0 || holdIsZero ? null : ReplyLine.BAD_DELETE;
    } else if (request.command == Command.TOUCH) {
      request.exptime = arguments.signed(input, 1);
      error = arguments.numbers.takeFailure() ? ReplyLine.BAD_EXPTIME : null;
    } else {
      request.delta = arguments.unsigned(input, 1);
      error = arguments.numbers.takeFailure() ? ReplyLine.BAD_DELTA : null;
    }
    if (!takeKey(request) && error != ReplyLine.BAD_DELETE) {
      request.refuse(ReplyLine.BAD_FORMAT);
    } else if (error != null) {
      request.refuse(error);
    }
  }

  private int meta(byte[] input, Request request) {
    Command command = request.command;
    boolean stores = command == Command.MS;
    int length = stores && arguments.count() > 1 ? dataLength(input, 1) : NO_DATA_BLOCK;
    ReplyLine error;
    if (!takeKey(request) || (stores && length == NO_DATA_BLOCK)) {
      error = ReplyLine.BAD_FORMAT;
    } else if (arguments.count() > MAX_META_ARGUMENTS) {
      error = command == Command.MG ? ReplyLine.TOO_MANY_GET_FLAGS : ReplyLine.TOO_MANY_FLAGS;
    } else if ((error = metaFlags(input, stores ? 2 : 1, request)) == null) {
      error = checkMetaValues(command, request.meta);
    } else if (command == Command.MD || command == Command.MA) {
      error = ReplyLine.INVALID_OR_DUPLICATE_FLAG;
    } else if (command == Command.ME) {
      boolean badKey = request.meta.has('b') && !isBase64(input, request);
      error = badKey ? ReplyLine.BAD_FORMAT : null;
    }
    if (error != null) {
      request.refuse(error);
    }
    return length;
  }

  /** A bad flag is reported at once. Of several bad values, the last is. */
  private @Nullable ReplyLine metaFlags(byte[] input, int first, Request request) {
    request.meta.clear();
    ReplyLine badValue = null;
    for (int i = first; i < arguments.count(); i++) {
      int start = arguments.start(i);
      ReplyLine error = request.meta.add(input, start, arguments.end(i), arguments.numbers);
      if (error == ReplyLine.INVALID_FLAG || error == ReplyLine.DUPLICATE_FLAG) {
        return error;
      } else if (input[start] == 'b' && !isBase64(input, request)) {
        badValue = ReplyLine.BAD_BASE64_KEY;
      } else if (error != null) {
        badValue = error;
      }
    }
    return badValue;
  }

  private static @Nullable ReplyLine checkMetaValues(Command command, MetaFlags flags) {
    if (command == Command.MA && "I+D-".indexOf((int) flags.value('M', 'I')) < 0) {
      return ReplyLine.BAD_ARITHMETIC_MODE;
    } else if (command == Command.MS && "SEAPR".indexOf((int) flags.value('M', 'S')) < 0) {
      return ReplyLine.BAD_SET_MODE;
    }
    return flags.isOpaqueTooLong() ? ReplyLine.OPAQUE_TOO_LONG : null;
  }

  private static boolean isBase64(byte[] input, Request request) {
    try {
      return request.keyLength % 4 == 0 && request.base64Key(input).length > 0;
    } catch (IllegalArgumentException notBase64) {
      return false;
    }
  }

  private boolean takeKey(Request request) {
    request.keyOffset = arguments.start(0);
    request.keyLength = arguments.length(0);
    return request.keyLength <= Limits.MAX_KEY_BYTES;
  }
}
