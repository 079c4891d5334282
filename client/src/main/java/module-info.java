/** A client for Brine, memcached and twemproxy. */
module dev.brine.client {
  requires dev.brine.protocol;
  requires io.netty.buffer;
  requires io.netty.codec;
  requires io.netty.common;
  requires io.netty.handler;
  requires io.netty.transport;
  requires transitive org.jspecify;

  exports dev.brine.client;
}
