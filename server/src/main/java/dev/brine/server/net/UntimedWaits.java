package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Has a loop wait for I/O without a timeout, unless a task is due before {@link NetServer}'s next
 * tick wakes it anyway. Netty would set a timer in the kernel for every wait, which on a quiet
 * connection is one for every request.
 */
final class UntimedWaits extends ForwardingIoHandler implements IoHandlerContext {
  private static final long NO_DEADLINE = -1;
  private static final long NEAR_NANOS = TimeUnit.MILLISECONDS.toNanos(2L * Loop.TICK_MILLIS);

  private @Nullable IoHandlerContext loop;

  UntimedWaits(IoHandler transport) {
    super(transport);
  }

  @Override
  public int run(IoHandlerContext context) {
    loop = context;
    return super.run(this);
  }

  @Override
  public boolean canBlock() {
    return requireNonNull(loop).canBlock();
  }

  @Override
  public long delayNanos(long nowNanos) {
    return requireNonNull(loop).delayNanos(nowNanos);
  }

  @Override
  public long deadlineNanos() {
    return delayNanos(System.nanoTime()) > NEAR_NANOS
        ? NO_DEADLINE
        : requireNonNull(loop).deadlineNanos();
  }
}
