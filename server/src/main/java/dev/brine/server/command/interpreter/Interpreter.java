package dev.brine.server.command.interpreter;

import static java.util.Objects.requireNonNull;

import dev.brine.protocol.KeyEscaping;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.HotKeys;
import dev.brine.server.command.Job;
import dev.brine.server.command.Observer;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.command.dialect.Dialects;
import dev.brine.server.command.transfer.IncomingValue;
import dev.brine.server.command.transfer.LargeValues;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Reading;
import java.util.Arrays;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves requests on one thread, a batch at a time: parse all that is complete, let the cache
 * prepare their keys together, then run them in order. Nothing is allocated for a get or a set.
 */
public final class Interpreter {
  /** Why a turn ended. */
  public enum Status {
    /** There is more to do only if the input holds the bytes that the session wants. */
    NEEDS_INPUT,
    /** There is more to do, once the output has drained and others have had a turn. */
    PAUSED,
    /** Nothing can be done until the session is woken. */
    WAITING,
    /** The connection is to be closed once its replies are sent. */
    CLOSE
  }

  private static final Logger LOG = LoggerFactory.getLogger(Interpreter.class);
  private static final int TURNS_PER_LATENCY_SAMPLE = 16;

  private final Service service;
  private final Observer observer;
  private final Accessor accessor;
  private final ReplyWriter reply;
  private final Counters counters;
  private final BatchTime time;
  private final HotKeys.Sampler hotKeys;
  private final Dialects dialects;
  private final Request[] batch = new Request[Accessor.MAX_BATCH];
  private @Nullable LargeValues served;
  private int turns;

  public Interpreter(Service service, ReplyWriter.Output output) {
    this.service = service;
    observer = service.observer;
    accessor = service.cache.newAccessor();
    reply = new ReplyWriter(output);
    counters = service.totals.newCounters();
    time = new BatchTime(service.clock);
    hotKeys = service.hotKeys.new Sampler();
    dialects = new Dialects(service, accessor, reply, this::largeValues, counters, time);
    Arrays.setAll(batch, i -> new Request());
  }

  /** For use between turns, as it shares their batch of keys. */
  public Lookahead newLookahead() {
    return new Lookahead(accessor);
  }

  public Counters counters() {
    return counters;
  }

  /**
   * Gives a connection one turn, on the first bytes of its unconsumed input. The replies have all
   * gone to the output by the time this returns. The turn ends once they pass so many bytes.
   */
  public Status serve(Session session, byte[] input, int length, int turnBytes) {
    LongConsumer timer = ++turns % TURNS_PER_LATENCY_SAMPLE == 1 ? service.latencyObserver() : null;
    long startNanos = timer == null ? 0 : System.nanoTime();
    reply.startTurn(turnBytes);
    served = session.largeValues;
    IncomingValue incoming = served.incoming();
    session.startWindow(input, length);
    Status status;
    try {
      if (session.job != null) {
        status = resume(session);
      } else if (incoming != null) {
        status = finish(incoming, session, input, length);
      } else {
        status = serveBatches(session, input, length);
      }
    } finally {
      largeValues().endTurn();
    }
    counters.add(Counter.BYTES_READ, session.consumedBytes());
    counters.add(Counter.BYTES_WRITTEN, reply.endTurn());
    if (timer != null && session.consumedBytes() > 0) {
      timer.accept(System.nanoTime() - startNanos);
    }
    return status;
  }

  /** Those of the connection whose turn it is. */
  private LargeValues largeValues() {
    return requireNonNull(served);
  }

  private Status resume(Session session) {
    session.lastRequestMillis = time.update();
    Job.Progress progress = requireNonNull(session.job).step(reply);
    if (progress == Job.Progress.DONE) {
      session.endJob();
    }
    return progress == Job.Progress.WAITING ? Status.WAITING : Status.PAUSED;
  }

  /** Runs the request of a value that has arrived, or has been refused its memory. */
  private Status finish(IncomingValue value, Session session, byte[] input, int length) {
    Request request = value.request();
    loadKey(accessor.key(0), value.line(), request);
    session.lastRequestMillis = time.update();
    accessor.prepare(1, time.nowMillis());
    if (value.needsToBorrow()) {
      value.borrow(lengthOf(0));
      return Status.PAUSED;
    } else if (!value.parseEnd(session.parser, input, length)) {
      return Status.NEEDS_INPUT;
    }
    run(session, value.line(), request, 0);
    if (largeValues().isDeferred()) {
      return deferral();
    } else if (session.closing) {
      return Status.CLOSE;
    }
    largeValues().endIncoming();
    return reply.isTurnOver() ? Status.PAUSED : serveBatches(session, input, length);
  }

  private int lengthOf(int key) {
    try (Reading entry = accessor.read(key)) {
      return entry.exists() ? entry.valueLength() : 0;
    }
  }

  private Status deferral() {
    return largeValues().prepareRetry() ? Status.PAUSED : Status.WAITING;
  }

  private Status serveBatches(Session session, byte[] input, int length) {
    int count;
    do {
      count = parseBatch(session, input, length);
      for (int i = 0, key = 0; i < count; i++) {
        Request request = batch[i];
        if (request.kind == Request.Kind.STREAMED) {
          startReceiving(session, input, request);
        } else {
          run(session, input, request, key);
        }
        key += request.keyLength > 0 ? 1 : 0;
        if (session.closing) {
          return Status.CLOSE;
        } else if (reply.isTurnOver() || session.job != null || largeValues().isDeferred()) {
          return endTurnAfter(i, count, session);
        }
      }
    } while (count == batch.length);
    return Status.NEEDS_INPUT;
  }

  /** Has one call of the dialects, since the compiler would copy their code into each. */
  private void run(Session session, byte[] input, Request request, int key) {
    boolean isWatched = observer.watchesRequests() && request.keyLength > 0 && session.loggedIn;
    boolean missed = dialects.run(session, input, request, key);
    if (isWatched && request.kind == Request.Kind.COMMAND && !largeValues().isDeferred()) {
      observer.onRequest(request.command, missed, accessor.key(key));
    }
  }

  private Status endTurnAfter(int last, int count, Session session) {
    int next = largeValues().isDeferred() ? last : last + 1;
    if (next < count) {
      session.parser.rewindTo(batch[next]);
    }
    if (largeValues().isDeferred()) {
      return deferral();
    }
    return session.job != null || largeValues().incoming() != null
        ? Status.PAUSED
        : Status.NEEDS_INPUT;
  }

  /** A streamed request is alone in its batch, and leaves it to wait for its value. */
  private void startReceiving(Session session, byte[] input, Request request) {
    batch[0] = new Request();
    largeValues()
        .startIncoming(request, Arrays.copyOf(input, request.valueOffset), session.loggedIn);
    reply.countSlowCommand();
  }

  private int parseBatch(Session session, byte[] input, int length) {
    int count = 0;
    int keys = 0;
    while (count < batch.length && session.parser.next(input, length, batch[count])) {
      Request request = batch[count++];
      if (request.keyLength > 0) {
        loadKey(accessor.key(keys++), input, request);
      }
    }
    if (count > 0) {
      long now = time.update();
      session.lastRequestMillis = now;
      accessor.prepare(keys, now);
      if (session.loggedIn) {
        hotKeys.sample(accessor, keys, now);
      }
      if (service.verbosity() >= 2) {
        log(session, input, count);
      }
    }
    return count;
  }

  private static void loadKey(Key key, byte[] input, Request request) {
    if (request.hasBase64Key()) {
      byte[] decoded = request.base64Key(input);
      key.load(decoded, 0, decoded.length);
    } else {
      key.load(input, request.keyOffset, request.keyLength);
    }
  }

  /** Never a value, and nothing at all before login, since that could be a password. */
  private void log(Session session, byte[] input, int count) {
    for (int i = 0; i < count && session.loggedIn; i++) {
      Request request = batch[i];
      if (request.kind == Request.Kind.COMMAND || request.kind == Request.Kind.STREAMED) {
        int start = request.keyLength == 0 ? 0 : request.keyOffset;
        byte[] key = Arrays.copyOfRange(input, start, start + request.keyLength);
        LOG.info("{} {} {}", session, request.command.wireName(), KeyEscaping.escape(key));
      }
    }
  }
}
