package dev.brine.server.security;

/**
 * An event from the TLS handler: it holds a record that may close the connection for writing, until
 * it is told that all earlier requests have been answered.
 */
@FunctionalInterface
public interface HeldRecord {
  void release();
}
