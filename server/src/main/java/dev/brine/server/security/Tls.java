package dev.brine.server.security;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.protocol.pem.Identity;
import dev.brine.protocol.pem.PemFile;
import dev.brine.server.SetupException;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The server's TLS context, reloaded when its files change. A reload that fails keeps the old one,
 * and open connections keep theirs.
 */
public final class Tls implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Tls.class);
  private static final int POLL_SECONDS = 1;

  private record Loaded(TlsProvider provider, SslContext context) {}

  private final TlsConfig config;
  private final ScheduledExecutorService watcher;
  private volatile Loaded loaded;

  @GuardedBy("this")
  private List<Long> loadedVersion;

  /**
   * Why the last reload failed. Files can become readable without changing, so it is tried again.
   */
  @GuardedBy("this")
  private @Nullable String problem;

  @SuppressWarnings("FutureReturnValueIgnored") // Reloading reports its own failures.
  public Tls(TlsConfig config) {
    this.config = config;
    this.loadedVersion = versionOf(config);
    this.loaded = load();
    this.watcher =
        Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "brine-tls"));
    watcher.scheduleWithFixedDelay(
        this::reloadIfChanged, POLL_SECONDS, POLL_SECONDS, TimeUnit.SECONDS);
  }

  public TlsProvider provider() {
    return loaded.provider();
  }

  public SSLEngine newEngine(ByteBufAllocator allocator) {
    return loaded.context().newEngine(allocator);
  }

  /** Returns what went wrong, if anything. */
  @CanIgnoreReturnValue
  public synchronized Optional<String> reload() {
    loadedVersion = versionOf(config);
    try {
      loaded = load();
      problem = null;
      LOG.info("Reloaded the TLS certificate from {}", config.certificateChain());
      return Optional.empty();
    } catch (SetupException e) {
      String reason = SetupException.reason(e);
      if (!reason.equals(problem)) {
        LOG.warn("Keeping the old TLS certificate. {}", reason);
      }
      problem = reason;
      return Optional.of(reason);
    }
  }

  private synchronized void reloadIfChanged() {
    if (problem != null || !versionOf(config).equals(loadedVersion)) {
      reload();
    }
  }

  private static List<Long> versionOf(TlsConfig config) {
    return Stream.of(config.certificateChain(), config.privateKey(), config.clientAuthority())
        .filter(Objects::nonNull)
        .map(Path::toFile)
        .flatMap(file -> Stream.of(file.lastModified(), file.length()))
        .toList();
  }

  private Loaded load() {
    try {
      return loadByFirstAble(Identity.read(config.certificateChain(), config.privateKey()));
    } catch (IllegalArgumentException e) {
      throw new SetupException(SetupException.reason(e), e);
    }
  }

  /** Chosen at each load, since not every provider takes every kind of key. */
  private Loaded loadByFirstAble(Identity identity) {
    List<String> refusals = new ArrayList<>();
    for (TlsProvider provider : config.providers()) {
      Throwable obstacle = provider.obstacle();
      if (obstacle != null) {
        refusals.add(
            "%s does not work here (%s)".formatted(provider, SetupException.reason(obstacle)));
        continue;
      }
      try {
        var built = new Loaded(provider, build(provider, identity));
        refusals.forEach(refusal -> LOG.info("{}. Using {}.", refusal, provider));
        return built;
      } catch (SSLException e) {
        Throwable cause = e.getCause() == null ? e : e.getCause();
        refusals.add(
            "%s refuses the certificate (%s)".formatted(provider, SetupException.reason(cause)));
      }
    }
    throw new SetupException(
        "Cannot use %s for TLS: %s."
            .formatted(config.certificateChain(), String.join("; ", refusals)));
  }

  private SslContext build(TlsProvider provider, Identity identity) throws SSLException {
    SslContextBuilder builder =
        SslContextBuilder.forServer(identity.key(), identity.chain())
            .sslProvider(provider.netty)
            .protocols(config.allowsTls12() ? List.of("TLSv1.3", "TLSv1.2") : List.of("TLSv1.3"));
    if (config.clientAuthority() != null) {
      builder
          .trustManager(new PemFile(config.clientAuthority()).certificates())
          .clientAuth(
              config.requiresClientCertificate() ? ClientAuth.REQUIRE : ClientAuth.OPTIONAL);
    }
    return builder.build();
  }

  @Override
  public void close() {
    watcher.shutdownNow();
  }
}
