package dev.brine.server.security;

import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.SslProvider;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Who does the cryptography, fastest first. */
public enum TlsProvider {
  BORINGSSL(SslProvider.OPENSSL),
  JDK(SslProvider.JDK);

  final SslProvider netty;

  TlsProvider(SslProvider netty) {
    this.netty = netty;
  }

  /** Why this machine cannot use it, or null if it can. */
  public @Nullable Throwable obstacle() {
    return this == BORINGSSL ? OpenSsl.unavailabilityCause() : null;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
