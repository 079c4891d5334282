package dev.brine.server.command.interpreter;

import dev.brine.protocol.request.KeyGuess;
import dev.brine.server.store.Accessor;

/** Warms the cache for requests that are about to be served. A wrong guess does no harm. */
public final class Lookahead {
  private final Accessor accessor;
  private int keys;

  public Lookahead(Accessor accessor) {
    this.accessor = accessor;
  }

  /** Notes the key of an input's first request, for up to {@link Accessor#MAX_BATCH} inputs. */
  public void add(byte[] input, int length) {
    int start = KeyGuess.start(input, length);
    accessor.key(keys++).load(input, start, KeyGuess.length(input, start, length));
  }

  public void prefetch() {
    accessor.prefetch(keys);
    keys = 0;
  }
}
