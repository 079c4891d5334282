package dev.brine.server.net;

import io.netty.channel.Channel;
import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoRegistration;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringSocketChannel;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Gives the TCP connections of an io_uring loop a {@link StandingRead} each. Such a read takes in
 * all that its client sends until it is cancelled, so over the {@link BufferBudget} there are none.
 */
final class StandingReads extends ForwardingIoHandler {
  private final BufferBudget budget;
  private final Set<StandingRead> standing = new HashSet<>();

  StandingReads(IoHandler ring, BufferBudget budget) {
    super(ring);
    this.budget = budget;
  }

  /** Linux 6.12 and later. Older kernels have such reads too, but Brine's were not tried there. */
  static boolean areAvailable() {
    return IoUring.isRegisterBufferRingIncSupported() && RingInternals.areAvailable();
  }

  @Override
  public IoRegistration register(IoHandle handle) throws Exception {
    if (areAvailable()
        && handle instanceof Channel.Unsafe unsafe
        && unsafe.voidPromise().channel() instanceof IoUringSocketChannel channel) {
      StandingRead read = new StandingRead(this, channel, handle);
      return read.intercept(super.register(read));
    }
    return super.register(handle);
  }

  boolean admit(StandingRead read) {
    return !budget.isExceeded() && standing.add(read);
  }

  void remove(StandingRead read) {
    standing.remove(read);
  }

  void cancelAllIfOverBudget() {
    if (budget.isExceeded() && !standing.isEmpty()) {
      List.copyOf(standing).forEach(StandingRead::cancel);
    }
  }
}
