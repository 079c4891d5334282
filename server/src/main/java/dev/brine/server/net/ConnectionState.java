package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import java.util.EnumMap;
import java.util.Map;

/** The states of a connection, and the one table of how they follow each other. */
enum ConnectionState {
  /** It has served all the input that it can, and waits for more. */
  READING,
  /** It has work to do, and waits for its turn. */
  RUNNABLE,
  /** It waits for memory, or for a login to be checked. */
  WAITING,
  /** It waits for its client to take replies. This is the backpressure. */
  BLOCKED,
  /** It serves no more, discards input, and sends the replies that are left. */
  FLUSHING,
  /**
   * The kernel has all its replies, and it discards input until the client closes. Closing a socket
   * that then gets input would reset it, and destroy replies that are still on their way.
   */
  LINGERING,
  CLOSED;

  enum Event {
    INPUT_ARRIVED,
    INPUT_USED_UP,
    /** The client has shut down its side. It may still be waiting for replies. */
    INPUT_ENDED,
    MUST_WAIT,
    WOKEN,
    BACKLOG_FULL,
    BACKLOG_HAS_ROOM,
    /** The client has quit, has sent what cannot be parsed, or is one too many. */
    SESSION_ENDED,
    REPLIES_SENT,
    /** The socket has failed, a time has run out, or the server is stopping. */
    ABORTED
  }

  private static final Map<ConnectionState, Map<Event, ConnectionState>> TRANSITIONS =
      new EnumMap<>(ConnectionState.class);

  static {
    for (ConnectionState state : values()) {
      TRANSITIONS.put(state, new EnumMap<>(Event.class));
      state.on(Event.ABORTED, CLOSED);
    }
    READING.on(Event.INPUT_ARRIVED, RUNNABLE);
    READING.on(Event.BACKLOG_FULL, BLOCKED);
    READING.on(Event.INPUT_ENDED, FLUSHING);
    READING.on(Event.SESSION_ENDED, FLUSHING);

    RUNNABLE.on(Event.INPUT_USED_UP, READING);
    RUNNABLE.on(Event.MUST_WAIT, WAITING);
    RUNNABLE.on(Event.BACKLOG_FULL, BLOCKED);
    RUNNABLE.on(Event.SESSION_ENDED, FLUSHING);

    WAITING.on(Event.WOKEN, RUNNABLE);
    WAITING.on(Event.BACKLOG_FULL, BLOCKED);

    BLOCKED.on(Event.BACKLOG_HAS_ROOM, RUNNABLE);

    FLUSHING.on(Event.REPLIES_SENT, LINGERING);

    LINGERING.on(Event.INPUT_ENDED, CLOSED);
  }

  private void on(Event event, ConnectionState next) {
    transitions().put(event, next);
  }

  /** An event that the table does not list for a state leaves that state as it is. */
  ConnectionState after(Event event) {
    return transitions().getOrDefault(event, this);
  }

  private Map<Event, ConnectionState> transitions() {
    return requireNonNull(TRANSITIONS.get(this));
  }

  boolean isServing() {
    return compareTo(FLUSHING) < 0;
  }
}
