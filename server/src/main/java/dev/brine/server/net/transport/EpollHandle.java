package dev.brine.server.net.transport;

import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.unix.FileDescriptor;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A descriptor's place in an event loop's epoll set. Only that loop's thread uses it. */
final class EpollHandle implements EpollIoHandle {
  /**
   * Netty takes a descriptor that waits for no event out of the set, and cannot put it back. This
   * flag alone waits for none either, and has epoll report a broken connection only once.
   */
  static final EpollIoOps NOTHING = EpollIoOps.EPOLLET;

  private static final Logger LOG = LoggerFactory.getLogger(EpollHandle.class);

  private final IoEventLoop loop;
  private final FileDescriptor descriptor;
  private Runnable onReady = () -> {};
  private @Nullable IoRegistration registration;

  EpollHandle(IoEventLoop loop, FileDescriptor descriptor) {
    this.loop = loop;
    this.descriptor = descriptor;
  }

  void register(Runnable onReady) {
    this.onReady = onReady;
    // On the loop's own thread, the future is complete at once.
    registration = loop.register(this).syncUninterruptibly().getNow();
  }

  void watch(EpollIoOps events) {
    if (registration != null) {
      registration.submit(events);
    }
  }

  @Override
  public void handle(IoRegistration registration, IoEvent event) {
    onReady.run();
  }

  @Override
  public FileDescriptor fd() {
    return descriptor;
  }

  /** Closing takes the descriptor out of the set, so it comes first and saves a system call. */
  @Override
  public void close() {
    try {
      descriptor.close();
    } catch (IOException e) {
      LOG.debug("Linux has freed the descriptor, but reported an error", e);
    }
    if (registration != null) {
      registration.cancel();
      registration = null;
    }
  }
}
