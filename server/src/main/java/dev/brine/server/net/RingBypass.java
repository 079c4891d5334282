package dev.brine.server.net;

import io.netty.channel.Channel;
import io.netty.channel.uring.IoUringDomainSocketChannel;
import io.netty.channel.uring.IoUringSocketChannel;
import org.jspecify.annotations.Nullable;

/**
 * Has an io_uring channel read into its {@link Receiver}'s buffers for a while, rather than the
 * loop's ring of buffers. Netty fixes that choice when the channel is registered. Without the
 * bypass, large values are just copied once more.
 */
final class RingBypass {
  private final Channel channel;
  private final boolean isPossible;

  /** The channel's ring, while it is bypassed. */
  private @Nullable Object ring;

  RingBypass(Channel channel) {
    this.channel = channel;
    this.isPossible =
        (channel instanceof IoUringSocketChannel || channel instanceof IoUringDomainSocketChannel)
            && RingInternals.areAvailable();
  }

  /** Only at the end of a read: one that is under way needs the ring that it started with. */
  void set(boolean bypasses) {
    if (isPossible && bypasses != (ring != null) && StandingRead.end(channel)) {
      ring = RingInternals.exchangeBufferRing(channel, ring);
    }
  }
}
