package dev.brine.loadtest.driver;

import java.util.List;
import java.util.function.Consumer;

/** One worker's connections. */
interface Links extends AutoCloseable {
  List<? extends Link> all();

  /**
   * Counts the replies that have arrived, without waiting for any, and names each link that had
   * some. False if there was nothing to do.
   */
  boolean poll(Tally tally, Consumer<Link> onReplies);

  /**
   * The processor time so far of the busiest thread that works for these links in the background.
   */
  default long helperNanos() {
    return 0;
  }

  @Override
  void close();
}
