package dev.brine.server.net;

import io.netty.channel.Channel;
import io.netty.channel.IoEvent;
import io.netty.channel.IoHandle;
import io.netty.channel.IoRegistration;
import org.jspecify.annotations.Nullable;

/** A channel's handle, for a subclass to see its events first. */
@SuppressWarnings("try") // Netty's interface lets close() throw anything.
abstract class ForwardingIoHandle implements IoHandle {
  private final IoHandle netty;

  ForwardingIoHandle(IoHandle netty) {
    this.netty = netty;
  }

  /** Netty's handles name their channel only by way of a promise. */
  static @Nullable Channel channelOf(IoHandle handle) {
    return handle instanceof Channel.Unsafe unsafe ? unsafe.voidPromise().channel() : null;
  }

  @Override
  public void handle(IoRegistration registration, IoEvent event) {
    netty.handle(registration, event);
  }

  @Override
  public void registered() {
    netty.registered();
  }

  @Override
  public void unregistered() {
    netty.unregistered();
  }

  @Override
  public void close() throws Exception {
    netty.close();
  }
}
