package dev.brine.server.command;

/** A reply that takes more than one turn of the event loop. */
public interface Job extends AutoCloseable {
  /** What to do after a step. */
  enum Progress {
    /** Step again once other connections have had a turn and the output has drained. */
    MORE,
    /** The job will wake the session. */
    WAITING,
    DONE
  }

  Progress step(ReplyWriter reply);

  /** About how much memory the job holds, which counts against the connections' budget. */
  default long heldBytes() {
    return 0;
  }

  @Override
  default void close() {}
}
