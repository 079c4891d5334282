package dev.brine.client;

/** What a client knows of one node. */
public enum NodeState {
  /** The first attempt to connect is under way, and requests wait for it. */
  CONNECTING,
  /** It is connected, or a working connection has just ended and is being replaced. */
  UP,
  /** It cannot be reached or has stopped answering. Requests fail at once while attempts go on. */
  DOWN,
  /** It has left the list of servers. Only a {@link ClientListener} sees this state. */
  REMOVED
}
