package dev.brine.client;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Hears what a client does, for metrics or logs. It is called from many threads, mostly I/O
 * threads, so it must be thread-safe and must not block. What it throws is logged.
 */
public interface ClientListener {

  /**
   * One request to one node, or one run of a loader under a lease. A call such as {@code update} or
   * {@code getAll} may be several.
   *
   * <p>Later releases may add components, and will keep this constructor.
   *
   * @param name the protocol's command, such as {@code get}, {@code set} or {@code mg}, or {@code
   *     load}
   * @param node the node, as {@code host:port}
   * @param duration from the start to the outcome, queueing included
   * @param hits for a read, how many keys had a value
   * @param misses for a read, how many had none
   * @param failure why it failed, or null
   */
  record Operation(
      String name,
      String node,
      Duration duration,
      int hits,
      int misses,
      @Nullable Throwable failure) {}

  /** Is told of an operation's end, before its caller is. */
  default void onOperation(Operation operation) {}

  /** Is told when a node, named as {@code host:port}, goes up or down or is removed. */
  default void onNodeState(String node, NodeState state) {}
}
