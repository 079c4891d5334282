package dev.brine.server.command;

import java.util.List;
import java.util.Optional;

/** What commands ask of the server around them. */
public interface Host {
  /** The addresses being listened on, as {@code stats conns} shows them. */
  List<String> listenAddresses();

  /** Whether the process could hold a cache of this size. */
  boolean canHold(long cacheBytes);

  long bufferedBytes();

  /** Why the server should be restarted, if it should. */
  Optional<String> ailment();

  /** Reloads the TLS files, and returns what went wrong, if anything. */
  Optional<String> reloadCertificates();

  /** Starts a clean stop, without waiting for it. */
  void requestStop();
}
