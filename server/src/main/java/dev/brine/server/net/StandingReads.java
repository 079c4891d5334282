package dev.brine.server.net;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoRegistration;
import io.netty.channel.uring.IoUringSocketChannel;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Gives the TCP connections of an io_uring loop a {@link StandingRead} each. Such a read takes in
 * all that its client sends until it is cancelled, so over the {@link BufferBudget} there are none.
 */
final class StandingReads extends ForwardingIoHandler {
  private static final boolean KERNEL_KEEPS_ORDER =
      keepsOrder(System.getProperty("os.version", ""));

  private final BufferBudget budget;
  private final Set<StandingRead> standing = new HashSet<>();

  StandingReads(IoHandler ring, BufferBudget budget) {
    super(ring);
    this.budget = budget;
  }

  static boolean areAvailable() {
    return KERNEL_KEEPS_ORDER && RingInternals.areAvailable();
  }

  /**
   * Connections share buffers, which Netty divides in the order of completions. Before Linux 6.15,
   * a multishot receive's could overtake a single one's, and two clients would get each other's
   * bytes.
   */
  static boolean keepsOrder(String kernelRelease) {
    Matcher version = Pattern.compile("(\\d{1,4})\\.(\\d{1,3})\\b").matcher(kernelRelease);
    return version.lookingAt()
        && 1000 * Integer.parseInt(version.group(1)) + Integer.parseInt(version.group(2)) >= 6_015;
  }

  @Override
  public IoRegistration register(IoHandle handle) throws Exception {
    if (areAvailable()
        && ForwardingIoHandle.channelOf(handle) instanceof IoUringSocketChannel channel) {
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
