package dev.brine.server.security;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.server.SetupException;
import dev.brine.server.command.Logins;
import dev.brine.server.store.Clock;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Checks logins against a {@link PasswordFile}. Slow hashes run on one thread of their own, and a
 * host's failures are answered later and later. A right password is not delayed by them, and a host
 * may have only a few hashes waiting, so that one bad client cannot lock out the others.
 */
public final class Authenticator implements Logins, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Authenticator.class);
  private static final long FIRST_DELAY_MILLIS = 25;
  private static final long MAX_DELAY_MILLIS = 2000;
  private static final long FORGET_AFTER_MILLIS = 60_000;
  private static final int REMEMBERED_HOSTS = 4096;
  private static final int MAX_WAITING_CHECKS = 256;

  private static final int MAX_WAITING_PER_HOST = 8;

  private record Attempt(String host, String fingerprint) {}

  private record Failures(long delayMillis, long atMillis) {}

  private volatile PasswordFile file;
  private final Clock clock;
  private final ExecutorService hasher =
      Executors.newSingleThreadExecutor(task -> new Thread(task, "brine-login"));

  @GuardedBy("this")
  private final Map<Attempt, CompletableFuture<Boolean>> waiting = new HashMap<>();

  @GuardedBy("this")
  private final Map<String, Failures> failuresByHost = new LinkedHashMap<>();

  public Authenticator(PasswordFile passwords, Clock clock) {
    this.file = passwords;
    this.clock = clock;
  }

  /**
   * A file that is broken now leaves the old logins in force. Connections that are logged in stay
   * so.
   */
  public synchronized void reload() {
    try {
      file = file.readAgain();
      LOG.info("Reloaded the password file");
    } catch (SetupException e) {
      LOG.warn("Keeping the old logins. {}", e.getMessage());
    }
  }

  @Override
  public CompletableFuture<Boolean> check(byte[] user, byte[] password, String peerHost) {
    PasswordFile passwords = file;
    if (passwords.isKnown(user, password)) {
      return CompletableFuture.completedFuture(true);
    } else if (!passwords.hasSlowHashes()) {
      return refuseLater(peerHost);
    }
    return slowCheck(
            new Attempt(peerHost, passwords.fingerprint(user, password)),
            () -> passwords.passesSlowCheck(user, password))
        .thenCompose(
            passed -> passed ? CompletableFuture.completedFuture(true) : refuseLater(peerHost));
  }

  /** A pool of connections that all log in alike shares one check. */
  private synchronized CompletableFuture<Boolean> slowCheck(
      Attempt attempt, Supplier<Boolean> check) {
    waiting.values().removeIf(CompletableFuture::isDone);
    long fromHost =
        waiting.keySet().stream().filter(other -> other.host.equals(attempt.host)).count();
    if (!waiting.containsKey(attempt)
        && (fromHost >= MAX_WAITING_PER_HOST || waiting.size() >= MAX_WAITING_CHECKS)) {
      return CompletableFuture.failedFuture(new RejectedExecutionException("Too many logins"));
    }
    return waiting.computeIfAbsent(attempt, unused -> CompletableFuture.supplyAsync(check, hasher));
  }

  private CompletableFuture<Boolean> refuseLater(String host) {
    return new CompletableFuture<Boolean>()
        .completeOnTimeout(false, nextDelayMillis(host), TimeUnit.MILLISECONDS);
  }

  synchronized long nextDelayMillis(String host) {
    long now = clock.millis();
    Failures before = failuresByHost.remove(host);
    boolean repeated = before != null && now - before.atMillis < FORGET_AFTER_MILLIS;
    long delay =
        repeated
            ? Math.min(2 * requireNonNull(before).delayMillis, MAX_DELAY_MILLIS)
            : FIRST_DELAY_MILLIS;
    failuresByHost.put(host, new Failures(delay, now));
    if (failuresByHost.size() > REMEMBERED_HOSTS) {
      failuresByHost.remove(failuresByHost.keySet().iterator().next());
    }
    return delay;
  }

  @Override
  public void close() {
    hasher.shutdownNow();
  }
}
