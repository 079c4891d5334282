package dev.brine.server.command;

import dev.brine.protocol.request.BinaryParser;
import dev.brine.protocol.request.Parser;
import dev.brine.protocol.request.RequestParser;
import dev.brine.server.command.transfer.LargeValues;
import org.jspecify.annotations.Nullable;

/** What is remembered of one connection between reads. It belongs to that connection's thread. */
public final class Session {
  /**
   * The two ends of a connection.
   *
   * @param host the client's address without its port
   */
  public record Peer(String host, String address, String listenAddress) {}

  private final Settings settings;
  private boolean hasSpoken;
  public final Peer peer;
  public final Runnable wakeUp;

  public final LargeValues largeValues;

  public long id;
  public Parser parser;
  public boolean speaksBinary;
  public boolean loggedIn;
  public boolean closing;

  /** A reply that is still being produced. Later requests wait for it. */
  public @Nullable Job job;

  /** Other threads read this only to report it. */
  public long lastRequestMillis;

  /** The action has the connection served again soon, and is called from any thread. */
  public Session(Peer peer, Runnable wakeUp, Service service) {
    this.peer = peer;
    this.wakeUp = wakeUp;
    this.settings = service.settings;
    this.parser = new RequestParser(settings.maxValueBytes());
    this.largeValues =
        new LargeValues(
            service.cache, service.transit.new Claim(wakeUp), service.appends.new Claim(wakeUp));
    this.loggedIn = service.logins == null;
    this.lastRequestMillis = service.clock.millis();
  }

  /** The first byte of all tells the protocol. */
  public void startWindow(byte[] input, int length) {
    if (!hasSpoken && length > 0) {
      hasSpoken = true;
      speaksBinary =
          input[0] == BinaryParser.MAGIC || settings.protocols() == Settings.Protocols.BINARY;
      parser = speaksBinary ? new BinaryParser(settings.maxValueBytes()) : parser;
    }
    parser.startWindow();
  }

  /** How much of the last window of input was consumed. */
  public int consumedBytes() {
    return parser.position();
  }

  /** As {@link Parser#bytesWanted}. */
  public int bytesWanted() {
    return parser.bytesWanted();
  }

  /** Whether a turn is of any use, given so much unconsumed input. */
  public boolean canGoOnWith(long inputBytes) {
    return largeValues.incoming() != null || inputBytes >= bytesWanted();
  }

  /** As {@link Parser#isRetrieving}. */
  public boolean isRetrieving() {
    return parser.isRetrieving();
  }

  public long lastRequestMillis() {
    return lastRequestMillis;
  }

  public long heldBytes() {
    return job == null ? 0 : job.heldBytes();
  }

  /** The nearest of memcached's connection states. */
  public String stateName() {
    return job != null
        ? "conn_mwrite"
        : largeValues.incoming() != null || parser.bytesWanted() > 1
            ? "conn_nread"
            : "conn_waiting";
  }

  public void endJob() {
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
