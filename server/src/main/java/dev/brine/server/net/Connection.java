package dev.brine.server.net;

import static dev.brine.server.net.ConnectionState.BLOCKED;
import static dev.brine.server.net.ConnectionState.CLOSED;
import static dev.brine.server.net.ConnectionState.LINGERING;
import static dev.brine.server.net.ConnectionState.READING;
import static dev.brine.server.net.ConnectionState.RUNNABLE;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.protocol.Limits;
import dev.brine.protocol.ReplyLine;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Session;
import dev.brine.server.command.interpreter.Interpreter.Status;
import dev.brine.server.command.transfer.IncomingValue;
import dev.brine.server.net.ConnectionState.Event;
import dev.brine.server.net.flow.ByteQueue;
import dev.brine.server.net.flow.ClientSocket;
import dev.brine.server.net.flow.ClientSocket.Reads;
import dev.brine.server.net.flow.ReadAhead;
import dev.brine.server.store.StoreFailedException;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves one client's bytes to and from the interpreter, no faster than the client reads.
 *
 * <p>Whatever happens to a connection only puts it in its {@link RequestBatcher}'s queue. The work
 * is done in {@link #receive}, {@link #serve} and {@link #send}, which the batcher calls in that
 * order, and each of which does a bounded amount.
 */
final class Connection {
  private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

  /** Enough to parse the line of a large value, make room for it, and store it. */
  private static final int TURNS_PER_BATCH = 3;

  private static final int WRITTEN_BYTES_PER_BATCH = 1 << 20;

  /** What may wait for a client that writes a whole pipeline before it reads. */
  private static final int MAX_BACKLOG_BYTES = 2 << 20;

  /** Into a shorter run of a value's pages, one more system call costs more than a copy. */
  private static final int DIRECT_READ_BYTES = 32 << 10;

  /** So much fits in a client's own buffer. After more, replies may still be on their way. */
  private static final int DELIVERED_AT_ONCE_BYTES = 64 << 10;

  private static final ByteBuffer REFUSAL = refusal();

  private final Worker worker;
  private final ClientSocket socket;
  private final Session session;
  private final ByteQueue input;
  private final ByteQueue output;
  private final ReadAhead readAhead;
  private final Progress progress;
  private ConnectionState state = READING;
  private boolean isQueued;
  private boolean hasInputEnded;
  private boolean isFlushed = true;
  private long receivedBytes;
  private long chargedBytes;

  Connection(Worker worker, ClientSocket socket, Session.Peer peer) {
    Runnable wakeUp = () -> worker.thread.execute(this::wake);
    this.worker = worker;
    this.socket = socket;
    this.session = new Session(peer, wakeUp, worker.service);
    this.input = new ByteQueue(worker.allocator);
    this.output = new ByteQueue(worker.allocator);
    this.readAhead = new ReadAhead(worker.budget, input, wakeUp);
    this.progress = new Progress(session);
  }

  private static ByteBuffer refusal() {
    byte[] line = (ReplyLine.TOO_MANY_CONNECTIONS.text() + "\r\n").getBytes(US_ASCII);
    return ByteBuffer.allocateDirect(line.length).put(0, line);
  }

  void start() {
    try {
      socket.start(this::enqueue);
      if (worker.service.admit(session)) {
        worker.counters.increment(Counter.TOTAL_CONNECTIONS);
        log("connected");
      } else {
        worker.counters.increment(Counter.REJECTED_CONNECTIONS);
        output.borrow(REFUSAL, 0, REFUSAL.capacity());
        on(Event.SESSION_ENDED);
        worker.noteUncounted(this);
      }
      send();
    } catch (RuntimeException | Error e) {
      fail(e);
    }
  }

  private void wake() {
    on(Event.WOKEN);
    enqueue();
  }

  private void enqueue() {
    if (!isQueued && state != CLOSED) {
      isQueued = true;
      worker.batcher.enqueue(this);
    }
  }

  private void on(Event event) {
    ConnectionState before = state;
    state = before.after(event);
    if (state != before) {
      enterState(before);
    }
  }

  private void enterState(ConnectionState before) {
    if (before.isServing() && !state.isServing()) {
      session.endJob();
      session.largeValues.close();
      readAhead.end();
      input.clear();
      log("closed");
    }
    switch (state) {
      case READING -> readAhead.end();
      case RUNNABLE -> readAhead.stopWaiting();
      // It could not use memory that it was given, and must not hold up those behind it.
      case BLOCKED -> session.largeValues.leaveQueues();
      case LINGERING -> {
        if (output.droppedBytes() <= DELIVERED_AT_ONCE_BYTES) {
          worker.service.dismiss(session);
          worker.noteUncounted(this);
        }
      }
      case CLOSED -> {
        worker.service.dismiss(session);
        worker.remove(this);
        output.clear();
        charge(0);
        socket.close();
      }
      default -> {}
    }
  }

  /** The first step of a batch: makes room for replies, and reads once. */
  void receive() {
    isQueued = false;
    try {
      if (state == BLOCKED) {
        writeReplies();
      }
      if (wantsInput()) {
        read();
      }
    } catch (IOException | RuntimeException | Error e) {
      fail(e);
    }
  }

  private boolean wantsInput() {
    return !hasInputEnded
        && switch (state) {
          case READING, FLUSHING, LINGERING -> true;
          case BLOCKED -> readAhead.isAllowed(session.isRetrieving());
          case RUNNABLE, WAITING, CLOSED -> false;
        };
  }

  private void read() throws IOException {
    IncomingValue value = session.largeValues.arriving();
    ByteBuffer pages = value != null && value.hasRoom() && input.isEmpty() ? value.space() : null;
    int length;
    if (value != null && pages != null && pages.isDirect() && pages.limit() >= DIRECT_READ_BYTES) {
      length = socket.read(pages, 0, pages.limit());
      if (length > 0) {
        advance(value, length);
      }
    } else {
      length = worker.batcher.read(socket, input);
    }
    hasInputEnded = length == ClientSocket.END_OF_INPUT;
    if (!state.isServing()) {
      input.clear();
    } else if (length > 0) {
      receivedBytes += length;
      if (session.canGoOnWith(input.size())) {
        on(Event.INPUT_ARRIVED);
      }
    }
  }

  /** Copies input that is about to be served, if it fits in so many bytes. Returns its length. */
  int peek(byte[] target, int maxBytes) {
    if (state != RUNNABLE || input.size() > maxBytes) {
      return 0;
    }
    input.copyTo(target, (int) input.size());
    return (int) input.size();
  }

  /** The second step: runs requests until they have replies. Returns the size of those. */
  long serve() {
    long backlog = output.size();
    try {
      for (int i = 0; i < TURNS_PER_BATCH && state == RUNNABLE && output.size() == backlog; i++) {
        takeTurn();
      }
    } catch (RuntimeException | Error e) {
      fail(e);
    }
    if (state == RUNNABLE) {
      worker.counters.increment(Counter.CONN_YIELDS);
    }
    return Math.max(0, output.size() - backlog);
  }

  private void takeTurn() {
    IncomingValue value = session.largeValues.arriving();
    Status status = value == null ? worker.batcher.interpret(session, input, output) : fill(value);
    if (status == Status.NEEDS_INPUT && input.size() < session.bytesWanted()) {
      on(Event.INPUT_USED_UP);
    } else if (status == Status.WAITING) {
      on(Event.MUST_WAIT);
    } else if (status == Status.CLOSE) {
      on(Event.SESSION_ENDED);
    }
  }

  /** Moves input into a large value, as far as one step of making room allows. */
  private Status fill(IncomingValue value) {
    if (!value.hasRoom() && !value.makeRoom()) {
      return Status.WAITING;
    }
    while (!input.isEmpty() && value.hasRoom()) {
      ByteBuffer pages = value.space();
      advance(value, input.moveTo(pages, 0, pages.limit()));
    }
    return value.hasRoom() ? Status.NEEDS_INPUT : Status.PAUSED;
  }

  private void advance(IncomingValue value, int bytes) {
    value.advance(bytes);
    worker.counters.add(Counter.BYTES_READ, bytes);
  }

  /** The last step: writes, lets go of the batch's buffers, and says what to wait for. */
  void send() {
    try {
      if (state == READING && hasInputEnded) {
        on(Event.INPUT_ENDED);
      }
      if (state != CLOSED) {
        writeReplies();
      }
      if (state == LINGERING) {
        isFlushed = socket.shutdownOutput();
        if (isFlushed && hasInputEnded) {
          on(Event.INPUT_ENDED);
        }
      }
      if (state != CLOSED) {
        awaitNextEvent();
      }
    } catch (IOException | RuntimeException | Error e) {
      fail(e);
    }
  }

  private void writeReplies() throws IOException {
    for (int total = 0; !output.isEmpty() && total < WRITTEN_BYTES_PER_BATCH; ) {
      int written = socket.write(output);
      if (written == 0) {
        break;
      }
      total += written;
    }
    output.settle();
    isFlushed = socket.flush() && output.isEmpty();
    if (state.isServing()) {
      on(isFlushed || mayAddToBacklog() ? Event.BACKLOG_HAS_ROOM : Event.BACKLOG_FULL);
    } else if (isFlushed) {
      on(Event.REPLIES_SENT);
    }
  }

  /** Pinned values come out of the cache's memory, so one client gets few of them at a time. */
  private boolean mayAddToBacklog() {
    return output.size() < MAX_BACKLOG_BYTES
        && !session.largeValues.holdsMemory()
        && worker.budget.isAmple();
  }

  private void awaitNextEvent() {
    input.settle();
    if (state == RUNNABLE) {
      enqueue();
    }
    // One that is runnable will soon read again. Not telling the kernel saves two system calls.
    boolean reads = state == RUNNABLE ? !hasInputEnded : wantsInput();
    boolean owesReplies = !output.isEmpty() || state == RUNNABLE || state == BLOCKED;
    socket.watch(!reads ? Reads.NONE : owesReplies ? Reads.AHEAD : Reads.ALL, !isFlushed);
    charge(input.heldBytes() + output.heldBytes() + socket.heldBytes() + session.heldBytes());
  }

  private void charge(long heldBytes) {
    if (heldBytes != chargedBytes) {
      worker.share.charge(heldBytes - chargedBytes);
      chargedBytes = heldBytes;
    }
  }

  /** Called a few times a second. */
  void tick(long nowMillis) {
    progress.update(
        nowMillis,
        receivedBytes + output.droppedBytes(),
        chargedBytes > 0 || holdsCacheMemory(),
        readAhead.isWaiting() || session.largeValues.isWaiting());
    if (!isFlushed) {
      // The kernel reports room only when much of its buffer is free, which for a slow reader is
      // seldom. Trying a write shows that such a reader is still moving.
      enqueue();
    }
  }

  Progress progress() {
    return progress;
  }

  boolean isLingering() {
    return state == LINGERING;
  }

  boolean isHandshaking() {
    return socket.isHandshaking();
  }

  boolean isSocketFull() {
    return !isFlushed;
  }

  boolean holdsCacheMemory() {
    return session.largeValues.holdsMemory();
  }

  /** Whether it holds more than any connection may need for a line. */
  boolean holdsBuffers() {
    return chargedBytes > Limits.MAX_LINE_BYTES
        || readAhead.isOverdrawn()
        || (!isFlushed && worker.budget.isChargedForKernel());
  }

  /** Closes at once, without the unsent replies. */
  void abort() {
    on(Event.ABORTED);
  }

  private void fail(Throwable cause) {
    if (cause instanceof IOException) {
      // The message of a TLS error may quote the client's bytes, and so its password.
      log("failed: " + cause.getClass().getSimpleName());
    }
    abort();
    if (!(cause instanceof IOException || cause instanceof StoreFailedException)) {
      LOG.error("Closed {} after an unexpected error", this, cause);
    }
  }

  private void log(String event) {
    if (worker.service.logsConnections()) {
      LOG.info("{} {}", this, event);
    }
  }

  @Override
  public String toString() {
    return session.toString();
  }
}
