package dev.brine.loadtest.driver;

import static dev.brine.loadtest.driver.Dialect.ascii;

import dev.brine.loadtest.workload.Keys;
import dev.brine.loadtest.workload.Operation;
import dev.brine.loadtest.workload.Values;

/** The Redis commands that do what memcached's do. Values are matched to keys by their order. */
final class RedisDialect implements Dialect {
  private static final String KEY_HEAD = "\r\n$" + Keys.BYTES + "\r\n";
  private static final byte[] KEY = ascii(KEY_HEAD);
  private static final byte[] GET = ascii("*2\r\n$3\r\nGET" + KEY_HEAD);
  private static final byte[] MGET = ascii("\r\n$4\r\nMGET");
  private static final byte[] SET = ascii("*3\r\n$3\r\nSET" + KEY_HEAD);
  private static final byte[] SET_EXPIRING = ascii("*5\r\n$3\r\nSET" + KEY_HEAD);
  private static final byte[] EX = ascii("\r\n$2\r\nEX");
  private static final byte[] DEL = ascii("*2\r\n$3\r\nDEL" + KEY_HEAD);
  private static final byte[] EXPIRE = ascii("*3\r\n$6\r\nEXPIRE" + KEY_HEAD);
  private static final byte[] PERSIST = ascii("*2\r\n$7\r\nPERSIST" + KEY_HEAD);
  private static final byte[] ARRAY = ascii("*");
  private static final byte[] BULK = ascii("\r\n$");
  private static final byte[] CRLF = ascii("\r\n");
  private static final byte[] NIL = ascii("$-1\r\n");

  private int keysRead;

  @Override
  public void write(Request request, Values values, Outbox out) {
    boolean expires = request.ttlSeconds > 0;
    switch (request.operation) {
      case GET -> writeGet(request, out);
      case SET -> {
        int key = request.keyNumbers[0];
        out.put(expires ? SET_EXPIRING : SET).key(request, 0);
        out.put(BULK).number(values.length(key)).put(CRLF).value(values, key);
        if (expires) {
          writeTtl(request, out.put(EX));
        }
      }
      case DELETE -> out.put(DEL).key(request, 0);
      case TOUCH -> {
        out.put(expires ? EXPIRE : PERSIST).key(request, 0);
        if (expires) {
          writeTtl(request, out);
        }
      }
    }
    out.put(CRLF);
  }

  private static void writeGet(Request request, Outbox out) {
    if (request.keyCount == 1) {
      out.put(GET).key(request, 0);
      return;
    }
    out.put(ARRAY).number(request.keyCount + 1).put(MGET);
    for (int i = 0; i < request.keyCount; i++) {
      out.put(KEY).key(request, i);
    }
  }

  private static void writeTtl(Request request, Outbox out) {
    out.put(BULK).number(Outbox.digits(request.ttlSeconds)).put(CRLF).number(request.ttlSeconds);
  }

  @Override
  public boolean read(Request request, Inbox in, Tally tally, long nowNanos) throws BadReply {
    while (keysRead < request.keyCount) {
      if (!in.findLine(0)) {
        return false;
      }
      byte type = in.bytes[in.start];
      if (type == '-' && keysRead == 0) {
        tally.failed(request, in.line(), nowNanos);
        in.skipLine();
        return true;
      } else if (type == '*' && keysRead == 0 && in.lastNumber() == request.keyCount) {
        in.skipLine();
      } else if (type != successType(request.operation)) {
        throw in.unexpected();
      } else if (type != '$' || in.startsWith(NIL)) {
        in.skipLine();
        keysRead++;
      } else if (!readValue(request, in, tally)) {
        return false;
      }
    }
    keysRead = 0;
    tally.done(request, nowNanos);
    return true;
  }

  private static char successType(Operation operation) {
    return switch (operation) {
      case GET -> '$';
      case SET -> '+';
      case DELETE, TOUCH -> ':';
    };
  }

  private boolean readValue(Request request, Inbox in, Tally tally) throws BadReply {
    int length = in.lastNumber();
    if (!in.hasValue(length)) {
      return false;
    }
    tally.value(request, keysRead++, in.bytes, in.afterLine, length);
    in.skipValue(length);
    return true;
  }
}
