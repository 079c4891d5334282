package dev.brine.loadtest.driver;

/** One connection. Requests are queued on it and then flushed together. */
interface Link {
  int inFlight();

  /** Queues the script's next request. */
  void add(Tally tally, long dueNanos);

  void flush();
}
