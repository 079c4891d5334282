package dev.brine.server.command;

import java.util.concurrent.CompletableFuture;

/** Checks passwords, away from the event loops. */
public interface Logins {
  /** Completes exceptionally if too many checks are waiting. A failure may be answered late. */
  CompletableFuture<Boolean> check(byte[] user, byte[] password, String peerHost);
}
