package dev.brine.server.command;

import static java.util.Objects.requireNonNull;

import dev.brine.protocol.KeyEscaping;
import dev.brine.protocol.request.Request;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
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
    /** Every complete request in the window has been served. */
    NEEDS_INPUT,
    /** There is more to do, once the output has drained and others have had a turn. */
    PAUSED,
    /** Nothing can be done until the conversation is woken. */
    WAITING,
    /** The connection is to be closed once its replies are sent. */
    CLOSE
  }

  private static final Logger LOG = LoggerFactory.getLogger(Interpreter.class);
  private static final int TURNS_PER_LATENCY_SAMPLE = 16;

  private final Service service;
  private final Accessor accessor;
  private final ReplyWriter reply;
  private final Counters counters;
  private final BatchTime time;
  private final HotKeys.Sampler hotKeys;
  private final ClassicCommands classic;
  private final MetaCommands meta;
  private final AdminCommands admin;
  private final @Nullable LoginGate gate;
  private final Request[] batch = new Request[Accessor.MAX_BATCH];
  private int turns;

  public Interpreter(Service service, ReplyWriter.Output output) {
    this.service = service;
    accessor = service.cache.newAccessor();
    reply = new ReplyWriter(output);
    counters = service.newCounters();
    time = new BatchTime(service.clock);
    hotKeys = service.hotKeys.new Sampler();
    Mutations mutations = new Mutations(reply, counters, service.settings.maxValueBytes());
    classic = new ClassicCommands(accessor, reply, counters, time, mutations);
    meta = new MetaCommands(accessor, reply, counters, time, mutations);
    admin = new AdminCommands(service, reply, counters, time);
    gate = service.logins == null ? null : new LoginGate(service.logins, reply, counters);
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
   * gone to the output by the time this returns.
   */
  public Status serve(Conversation conversation, byte[] input, int length) {
    LongConsumer observer =
        ++turns % TURNS_PER_LATENCY_SAMPLE == 1 ? service.latencyObserver() : null;
    long startNanos = observer == null ? 0 : System.nanoTime();
    reply.startTurn();
    conversation.parser.startWindow();
    Status status =
        conversation.job == null ? serveBatches(conversation, input, length) : resume(conversation);
    counters.add(Counter.BYTES_READ, conversation.consumedBytes());
    counters.add(Counter.BYTES_WRITTEN, reply.endTurn());
    if (observer != null && conversation.consumedBytes() > 0) {
      observer.accept(System.nanoTime() - startNanos);
    }
    return status;
  }

  private Status resume(Conversation conversation) {
    conversation.lastRequestMillis = time.update();
    Job.Progress progress = requireNonNull(conversation.job).step(reply);
    if (progress == Job.Progress.DONE) {
      conversation.endJob();
    }
    return progress == Job.Progress.WAITING ? Status.WAITING : Status.PAUSED;
  }

  private Status serveBatches(Conversation conversation, byte[] input, int length) {
    int count;
    do {
      count = parseBatch(conversation, input, length);
      for (int i = 0, key = 0; i < count; i++) {
        Request request = batch[i];
        run(conversation, input, request, key);
        key += request.keyLength > 0 ? 1 : 0;
        if (conversation.closing) {
          return Status.CLOSE;
        } else if (reply.isTurnOver() || conversation.job != null) {
          if (i + 1 < count) {
            conversation.parser.rewindTo(batch[i + 1]);
          }
          return Status.PAUSED;
        }
      }
    } while (count == batch.length);
    return Status.NEEDS_INPUT;
  }

  private int parseBatch(Conversation conversation, byte[] input, int length) {
    int count = 0;
    int keys = 0;
    while (count < batch.length && conversation.parser.next(input, length, batch[count])) {
      Request request = batch[count++];
      if (request.keyLength > 0) {
        loadKey(accessor.key(keys++), input, request);
      }
    }
    if (count > 0) {
      long now = time.update();
      conversation.lastRequestMillis = now;
      accessor.prepare(keys, now);
      if (conversation.loggedIn) {
        hotKeys.sample(accessor, keys, now);
      }
      if (service.verbosity() >= 2) {
        log(conversation, input, count);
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

  private void run(Conversation conversation, byte[] input, Request request, int key) {
    if (request.kind != Request.Kind.COMMAND || !conversation.loggedIn) {
      refuse(conversation, input, request, key);
      return;
    }
    switch (request.command) {
      case GET, GETS -> classic.get(request, key);
      case SET, ADD, REPLACE, APPEND, PREPEND, CAS -> classic.store(input, request, key);
      case GAT, GATS -> classic.getAndTouch(request, key);
      case INCR, DECR -> classic.arithmetic(request, key);
      case TOUCH -> classic.touch(request, key);
      case DELETE -> classic.delete(request, key);
      case MG, MS, MD, MA, ME -> meta.run(input, request, key);
      default -> admin.run(conversation, request);
    }
  }

  private void refuse(Conversation conversation, byte[] input, Request request, int key) {
    conversation.closing =
        request.kind == Request.Kind.FATAL || request.kind == Request.Kind.BINARY;
    if (request.kind == Request.Kind.BINARY) {
      BinaryRefusal.write(input, request, reply);
    } else if (!conversation.loggedIn && !conversation.closing) {
      requireNonNull(gate).run(conversation, input, request);
    } else if (request.kind == Request.Kind.OVERSIZED) {
      classic.refuseOversized(request, key);
    } else if (request.error != null && !request.noreply) {
      reply.line(request.error);
    }
  }

  /** Never a value, and nothing at all before login, since that could be a password. */
  private void log(Conversation conversation, byte[] input, int count) {
    for (int i = 0; i < count && conversation.loggedIn; i++) {
      Request request = batch[i];
      if (request.kind == Request.Kind.COMMAND) {
        int start = request.keyLength == 0 ? 0 : request.keyOffset;
        byte[] key = Arrays.copyOfRange(input, start, start + request.keyLength);
        LOG.info("{} {} {}", conversation, request.command.wireName(), KeyEscaping.escape(key));
      }
    }
  }
}
