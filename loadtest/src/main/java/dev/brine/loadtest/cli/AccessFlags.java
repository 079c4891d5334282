package dev.brine.loadtest.cli;

import dev.brine.client.internal.net.TlsContexts;
import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.driver.Access;
import dev.brine.server.SetupException;
import dev.brine.server.security.TextFiles;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** TLS and login. A password is never an argument, since reports show their command. */
final class AccessFlags {
  private static final String PASSWORD_VARIABLE = "BRINE_LOAD_PASSWORD";

  @Option(names = "--tls", description = "Use TLS, and trust what the JVM trusts.")
  boolean tls;

  @Option(
      names = "--tls-ca",
      paramLabel = "FILE",
      description = "Use TLS, and trust these PEM certificates.")
  @Nullable Path authority;

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      description = "With --tls-ca, show this PEM client certificate.")
  @Nullable Path certificate;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      description = "Its key. Default: in the certificate's file.")
  @Nullable Path key;

  @Option(
      names = "--user",
      paramLabel = "NAME",
      description = "Log in, with the password in --password-file or " + PASSWORD_VARIABLE + ".")
  @Nullable String user;

  @Option(
      names = "--password-file",
      paramLabel = "FILE",
      description = "Its first line is the password.")
  @Nullable Path passwordFile;

  Access read() {
    if ((certificate != null && authority == null) || (key != null && certificate == null)) {
      throw new LoadTestException("--tls-key needs --tls-cert, which needs --tls-ca.");
    } else if (passwordFile != null && user == null) {
      throw new LoadTestException("--password-file needs --user.");
    }
    try {
      return new Access(context(), user == null ? null : new Access.Login(user, password()));
    } catch (IllegalArgumentException | SetupException e) {
      throw new LoadTestException(SetupException.reason(e));
    }
  }

  private @Nullable SSLContext context() {
    if (authority == null) {
      return tls ? TlsContexts.jvmDefault() : null;
    }
    return certificate == null
        ? TlsContexts.trusting(authority)
        : TlsContexts.mutual(authority, certificate, Objects.requireNonNullElse(key, certificate));
  }

  private String password() {
    List<String> lines =
        passwordFile == null
            ? List.of(System.getenv().getOrDefault(PASSWORD_VARIABLE, ""))
            : TextFiles.readLines(passwordFile, "password file");
    return lines.stream()
        .filter(line -> !line.isEmpty())
        .findFirst()
        .orElseThrow(
            () ->
                new LoadTestException(
                    "--user needs a password, in --password-file or " + PASSWORD_VARIABLE + "."));
  }
}
