package dev.brine.client.internal.net;

import dev.brine.client.NodeState;

/** One node's state, whose changes reach the listener in order. Any thread. */
final class NodeStatus {
  private final NodeAddress node;
  private final Events events;
  private volatile NodeState state = NodeState.CONNECTING;

  NodeStatus(NodeAddress node, Events events) {
    this.node = node;
    this.events = events;
  }

  NodeState get() {
    return state;
  }

  synchronized void set(NodeState next) {
    if (state != next && state != NodeState.REMOVED) {
      state = next;
      events.nodeState(node, next);
    }
  }
}
