package dev.brine.loadtest.driver;

import static dev.brine.loadtest.driver.Dialect.ascii;

import dev.brine.loadtest.report.Escape;
import dev.brine.loadtest.workload.Keys;
import dev.brine.loadtest.workload.Operation;
import dev.brine.loadtest.workload.Values;
import java.util.regex.Pattern;

/** memcached's classic text commands. It shares no code with the server that it checks. */
final class MemcachedDialect implements Dialect {
  private static final byte[] GET = ascii("get");
  private static final byte[] SET = ascii("set ");
  private static final byte[] DELETE = ascii("delete ");
  private static final byte[] TOUCH = ascii("touch ");
  private static final byte[] NO_FLAGS = ascii(" 0 ");
  private static final byte[] SPACE = ascii(" ");
  private static final byte[] CRLF = ascii("\r\n");
  private static final byte[] VALUE = ascii("VALUE ");
  private static final byte[] END = ascii("END\r\n");
  private static final byte[] STORED = ascii("STORED\r\n");
  private static final byte[] DELETED = ascii("DELETED\r\n");
  private static final byte[] TOUCHED = ascii("TOUCHED\r\n");
  private static final byte[] NOT_FOUND = ascii("NOT_FOUND\r\n");
  private static final Pattern REFUSAL = Pattern.compile("(SERVER_|CLIENT_)?ERROR.*|NOT_STORED");

  /** The key that is likely to be answered next, as servers keep the order of a multi-get. */
  private int expectedKey;

  @Override
  public void write(Request request, Values values, Outbox out) {
    switch (request.operation) {
      case GET -> {
        out.put(GET);
        for (int i = 0; i < request.keyCount; i++) {
          out.put(SPACE).key(request, i);
        }
      }
      case SET -> {
        int key = request.keyNumbers[0];
        out.put(SET).key(request, 0).put(NO_FLAGS).number(request.ttlSeconds);
        out.put(SPACE).number(values.length(key)).put(CRLF).value(values, key);
      }
      case DELETE -> out.put(DELETE).key(request, 0);
      case TOUCH -> out.put(TOUCH).key(request, 0).put(SPACE).number(request.ttlSeconds);
    }
    out.put(CRLF);
  }

  @Override
  public boolean read(Request request, Inbox in, Tally tally, long nowNanos) throws BadReply {
    while (request.operation == Operation.GET && in.startsWith(VALUE)) {
      if (!readValue(request, in, tally)) {
        return false;
      }
    }
    if (!in.findLine(0)) {
      return false;
    } else if (isSuccess(request.operation, in)) {
      tally.done(request, nowNanos);
    } else if (REFUSAL.matcher(in.line()).matches()) {
      tally.failed(request, in.line(), nowNanos);
    } else {
      throw in.unexpected();
    }
    in.skipLine();
    expectedKey = 0;
    return true;
  }

  private static boolean isSuccess(Operation operation, Inbox in) {
    return switch (operation) {
      case GET -> in.startsWith(END);
      case SET -> in.startsWith(STORED);
      case DELETE -> in.startsWith(DELETED) || in.startsWith(NOT_FOUND);
      case TOUCH -> in.startsWith(TOUCHED) || in.startsWith(NOT_FOUND);
    };
  }

  private boolean readValue(Request request, Inbox in, Tally tally) throws BadReply {
    int index = keyIndex(request, in);
    if (!in.findLine(VALUE.length + (index < 0 ? 0 : Keys.BYTES))) {
      return false;
    }
    int length = in.lastNumber();
    if (!in.hasValue(length)) {
      return false;
    } else if (index >= 0 && in.holdsAt(VALUE.length + Keys.BYTES, NO_FLAGS, 0, NO_FLAGS.length)) {
      tally.value(request, index, in.bytes, in.afterLine, length);
      expectedKey = index + 1;
    } else {
      tally.wrongValue(Escape.excerpt(in.line()) + " has a key or flags that were not asked for");
    }
    in.skipValue(length);
    return true;
  }

  private int keyIndex(Request request, Inbox in) {
    for (int tried = 0, index = expectedKey; tried < request.keyCount; tried++, index++) {
      index = index == request.keyCount ? 0 : index;
      if (!request.answered[index]
          && in.holdsAt(VALUE.length, request.keyBytes, index * Keys.BYTES, Keys.BYTES)) {
        return index;
      }
    }
    return -1;
  }
}
