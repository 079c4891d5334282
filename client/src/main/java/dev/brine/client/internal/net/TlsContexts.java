package dev.brine.client.internal.net;

import dev.brine.protocol.pem.Identity;
import dev.brine.protocol.pem.PemFile;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.NoSuchAlgorithmException;
import java.security.cert.Certificate;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;

/** Makes TLS contexts from PEM files, and engines that verify the server's name. */
public final class TlsContexts {
  /** The key store lives only in memory, but its API wants a password. */
  private static final char[] NO_PASSWORD = {};

  private TlsContexts() {}

  public static SSLContext jvmDefault() {
    try {
      return SSLContext.getDefault();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("The JVM's default TLS settings do not load.", e);
    }
  }

  public static SSLContext trusting(Path trusted) {
    return context(trusted, new KeyManager[0]);
  }

  public static SSLContext mutual(Path trusted, Path chainFile, Path keyFile) {
    Identity identity = Identity.read(chainFile, keyFile);
    try {
      KeyStore store = emptyStore();
      store.setKeyEntry(
          "client", identity.key(), NO_PASSWORD, identity.chain().toArray(new Certificate[0]));
      var factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
      factory.init(store, NO_PASSWORD);
      return context(trusted, factory.getKeyManagers());
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalArgumentException(
          chainFile + " cannot serve as a client certificate: " + e.getMessage(), e);
    }
  }

  private static SSLContext context(Path trusted, KeyManager[] keys) {
    try {
      KeyStore store = emptyStore();
      for (Certificate certificate : new PemFile(trusted).certificates()) {
        store.setCertificateEntry("trusted-" + store.size(), certificate);
      }
      var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      factory.init(store);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys, factory.getTrustManagers(), null);
      return context;
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalArgumentException(trusted + " cannot be trusted: " + e.getMessage(), e);
    }
  }

  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    return store;
  }

  static SSLEngine newEngine(SSLContext context, NodeAddress node) {
    SSLEngine engine = context.createSSLEngine(node.configuredHost(), node.port());
    engine.setUseClientMode(true);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    engine.setSSLParameters(parameters);
    return engine;
  }
}
