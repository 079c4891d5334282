package dev.brine.client.internal.net;

import dev.brine.client.ClientListener;
import dev.brine.client.NodeState;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Tells a client's listener, if it has one, and shields the client from what that throws. */
public final class Events {
  private final @Nullable ClientListener listener;
  private final RareWarning failures = new RareWarning();

  public Events(@Nullable ClientListener listener) {
    this.listener = listener;
  }

  public boolean areHeard() {
    return listener != null;
  }

  public void operation(
      String name, Node node, long startNanos, int hits, int misses, @Nullable Throwable failure) {
    Duration duration = Duration.ofNanos(System.nanoTime() - startNanos);
    var event = new ClientListener.Operation(name, node.name(), duration, hits, misses, failure);
    tell(heard -> heard.onOperation(event));
  }

  void nodeState(NodeAddress node, NodeState state) {
    tell(heard -> heard.onNodeState(node.toString(), state));
  }

  private void tell(Consumer<ClientListener> call) {
    if (listener != null) {
      try {
        call.accept(listener);
      } catch (Throwable thrown) {
        failures.log("The listener failed", thrown);
      }
    }
  }
}
