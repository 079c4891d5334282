/** memcached's text protocol. Internal: only the client, which reads replies, may use it. */
@SuppressWarnings("module") // The client is compiled later.
module dev.brine.protocol {
  requires transitive org.jspecify;

  exports dev.brine.protocol to
      dev.brine.client;
  exports dev.brine.protocol.pem to
      dev.brine.client;
  exports dev.brine.protocol.reply to
      dev.brine.client;
}
