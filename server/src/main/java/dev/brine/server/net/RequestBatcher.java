package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import dev.brine.server.command.Counters;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.command.interpreter.Interpreter;
import dev.brine.server.command.interpreter.Lookahead;
import dev.brine.server.health.Watchdog;
import dev.brine.server.net.flow.BufferBudget;
import dev.brine.server.net.flow.ByteQueue;
import dev.brine.server.net.flow.ClientSocket;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.PinnedValue;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The run queue of one event loop. It serves connections in the order in which they became ready,
 * and one that has more to do goes to the back, so none can starve another.
 *
 * <p>It takes them in batches: all of a batch read, their keys are prefetched together, all are
 * served, and all write. Their cache misses then overlap, and no system call comes between their
 * turns to push our data out of the processor's caches. A batch shares one buffer for its requests
 * and one for its replies, so an ordinary request allocates nothing.
 */
final class RequestBatcher implements ReplyWriter.Output {
  /** The most input that one turn sees. */
  private static final int WINDOW_BYTES = ClientSocket.MAX_IO_BYTES;

  /** A turn ends after so many bytes of replies, or after the shorter one if memory is short. */
  static final int TURN_BYTES = 128 << 10;

  static final int SHORT_TURN_BYTES = 8 << 10;

  // Past either of these, a batch sends the replies that it has before it goes on.
  private static final int HELD_TEXT_BYTES = 16 << 10;
  private static final int HELD_REPLY_BYTES = 512 << 10;

  /** Longer input has keys enough to prefetch for itself. */
  private static final int SHORT_INPUT_BYTES = 256;

  /** After so long, the event loop looks for new connections and runs its timers. */
  private static final long ROUND_NANOS = 10_000_000;

  private final EventThread thread;
  private final BufferBudget budget;
  private final int readBytes;
  private final Watchdog.Pulse pulse;
  private final Interpreter interpreter;
  private final Lookahead lookahead;
  private final Runnable round = this::runRound;
  private final Queue<Connection> queue = new ArrayDeque<>();
  private final List<Connection> batch = new ArrayList<>();
  private boolean isScheduled;

  private final ByteBuffer requests = ByteBuffer.allocateDirect(2 * WINDOW_BYTES);
  private final ByteBuffer replies = ByteBuffer.allocateDirect(HELD_TEXT_BYTES + TURN_BYTES);
  private int requestBytes;
  private int replyBytes;

  /** Input is copied here for a turn, since parsing is cheapest in an array. */
  private final byte[] window = new byte[WINDOW_BYTES];

  /** The output of the connection whose turn it is. */
  private @Nullable ByteQueue output;

  RequestBatcher(
      EventThread thread,
      Service service,
      BufferBudget budget,
      int readBytes,
      Watchdog.Pulse pulse) {
    this.thread = thread;
    this.budget = budget;
    this.readBytes = readBytes;
    this.pulse = pulse;
    this.interpreter = new Interpreter(service, this);
    this.lookahead = interpreter.newLookahead();
  }

  Counters counters() {
    return interpreter.counters();
  }

  void enqueue(Connection connection) {
    queue.add(connection);
    if (!isScheduled) {
      thread.execute(round);
      isScheduled = true;
    }
  }

  /** Serves each connection that is in the queue now at most once. */
  private void runRound() {
    try {
      int left = queue.size() - runBatch(queue.size());
      long startNanos = left == 0 ? 0 : System.nanoTime();
      while (left > 0 && System.nanoTime() - startNanos < ROUND_NANOS) {
        left -= runBatch(left);
      }
    } finally {
      // Only an error such as a lack of memory leaves a batch unfinished, and its buffers in doubt.
      batch.forEach(Connection::abort);
      batch.clear();
      isScheduled = false;
      if (!queue.isEmpty()) {
        thread.schedule(round, 0);
        isScheduled = true;
      }
    }
  }

  /** Returns how many connections it took. The buffers are reused only after all have sent. */
  private int runBatch(int most) {
    pulse.beat();
    requestBytes = 0;
    while (batch.size() < Math.min(most, Accessor.MAX_BATCH) && requestBytes <= WINDOW_BYTES) {
      Connection connection = queue.remove();
      batch.add(connection);
      connection.receive();
    }
    int count = batch.size();
    if (count > 1) {
      prefetch();
    }
    long heldBytes = 0;
    for (int served = 0, sent = 0; served < count; ) {
      heldBytes += batch.get(served++).serve();
      if (replyBytes > HELD_TEXT_BYTES || heldBytes > HELD_REPLY_BYTES || served == count) {
        while (sent < served) {
          batch.get(sent++).send();
        }
        heldBytes = 0;
        replyBytes = 0;
      }
    }
    batch.clear();
    return count;
  }

  private void prefetch() {
    for (int i = 0; i < batch.size(); i++) {
      int length = batch.get(i).peek(window, SHORT_INPUT_BYTES);
      if (length > 0) {
        lookahead.add(window, length);
      }
    }
    lookahead.prefetch();
  }

  /** Reads once into the batch's buffer, and lends what it got to the queue. */
  int read(ClientSocket socket, ByteQueue input) throws IOException {
    int length = socket.read(requests, requestBytes, Math.max(readBytes, socket.leastReadBytes()));
    if (length > 0) {
      input.borrow(requests, requestBytes, length);
      requestBytes += length;
    }
    return length;
  }

  /** Gives a connection one turn at the interpreter. */
  Interpreter.Status interpret(Session session, ByteQueue input, ByteQueue output) {
    int length = (int) Math.min(input.size(), WINDOW_BYTES);
    input.copyTo(window, length);
    this.output = output;
    Interpreter.Status status =
        interpreter.serve(
            session, window, length, budget.isExceeded() ? SHORT_TURN_BYTES : TURN_BYTES);
    input.drop(Math.min(length, session.consumedBytes()));
    return status;
  }

  @Override
  public void send(byte[] bytes, int length) {
    ByteQueue target = requireNonNull(output);
    if (length <= replies.capacity() - replyBytes) {
      replies.put(replyBytes, bytes, 0, length);
      target.borrow(replies, replyBytes, length);
      replyBytes += length;
    } else {
      target.borrow(ByteBuffer.wrap(bytes), 0, length);
      target.settle();
    }
  }

  @Override
  public void send(PinnedValue value) {
    requireNonNull(output).add(value);
  }
}
