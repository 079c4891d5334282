package dev.brine.server.net;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerContext;
import io.netty.channel.IoRegistration;

/** A transport's handler, for a subclass to change one thing in. */
abstract class ForwardingIoHandler implements IoHandler {
  private final IoHandler transport;

  ForwardingIoHandler(IoHandler transport) {
    this.transport = transport;
  }

  @Override
  public IoRegistration register(IoHandle handle) throws Exception {
    return transport.register(handle);
  }

  @Override
  public void initialize() {
    transport.initialize();
  }

  @Override
  public int run(IoHandlerContext context) {
    return transport.run(context);
  }

  @Override
  public void prepareToDestroy() {
    transport.prepareToDestroy();
  }

  @Override
  public void destroy() {
    transport.destroy();
  }

  @Override
  public void wakeup() {
    transport.wakeup();
  }

  @Override
  public boolean isCompatible(Class<? extends IoHandle> handleType) {
    return transport.isCompatible(handleType);
  }
}
