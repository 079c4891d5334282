package dev.brine.server.command;

import dev.brine.protocol.request.RequestParser;
import org.jspecify.annotations.Nullable;

/** What is remembered of one connection between reads. It belongs to that connection's thread. */
public final class Conversation {
  /**
   * The two ends of a connection.
   *
   * @param host the client's address without its port
   */
  public record Peer(String host, String address, String listenAddress) {}

  final long id;
  final Peer peer;
  final Runnable wakeUp;
  final RequestParser parser;

  boolean loggedIn;
  boolean closing;

  /** A reply that is still being produced. Later requests wait for it. */
  @Nullable Job job;

  /** Other threads read this only to report it. */
  long lastRequestMillis;

  Conversation(long id, Peer peer, Runnable wakeUp, Service service) {
    this.id = id;
    this.peer = peer;
    this.wakeUp = wakeUp;
    this.parser = new RequestParser(service.settings.maxValueBytes());
    this.loggedIn = service.logins == null;
    this.lastRequestMillis = service.clock.millis();
  }

  /** How much of the last window of input was consumed. */
  public int consumedBytes() {
    return parser.position();
  }

  /** As {@link RequestParser#bytesWanted}. */
  public int bytesWanted() {
    return parser.bytesWanted();
  }

  /** As {@link RequestParser#awaitsNewline}. */
  public boolean awaitsNewline() {
    return parser.awaitsNewline();
  }

  public long lastRequestMillis() {
    return lastRequestMillis;
  }

  public long heldBytes() {
    return job == null ? 0 : job.heldBytes();
  }

  /** The nearest of memcached's connection states. */
  String stateName() {
    return job != null ? "conn_mwrite" : parser.bytesWanted() > 1 ? "conn_nread" : "conn_waiting";
  }

  void endJob() {
    if (job != null) {
      job.close();
      job = null;
    }
  }

  @Override
  public String toString() {
    return peer.address;
  }
}
