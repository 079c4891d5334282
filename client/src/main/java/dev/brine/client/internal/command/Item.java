package dev.brine.client.internal.command;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.protocol.LeaseFlags;

/**
 * An item with all that {@code mg} tells of it.
 *
 * @param secondsLeft -1 if it does not expire
 * @param vivified whether it is the empty stand-in that another client's {@code mg N} makes
 */
public record Item(Encoded content, long cas, long secondsLeft, boolean stale, boolean vivified) {

  /** Returns whether this stands in for a value that someone is loading. */
  public boolean isLease() {
    return vivified || LeaseFlags.isLease(content.flags());
  }
}
