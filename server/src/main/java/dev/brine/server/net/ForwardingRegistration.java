package dev.brine.server.net;

import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;

/** A channel's registration, for a subclass to change what is submitted. */
abstract class ForwardingRegistration implements IoRegistration {
  private final IoRegistration transport;

  ForwardingRegistration(IoRegistration transport) {
    this.transport = transport;
  }

  @Override
  public long submit(IoOps ops) {
    return transport.submit(ops);
  }

  @Override
  @SuppressWarnings("TypeParameterUnusedInFormals") // Netty's signature.
  public <T> T attachment() {
    return transport.attachment();
  }

  @Override
  public boolean isValid() {
    return transport.isValid();
  }

  @Override
  public boolean cancel() {
    return transport.cancel();
  }
}
