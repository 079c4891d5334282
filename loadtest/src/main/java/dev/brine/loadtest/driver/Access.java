package dev.brine.loadtest.driver;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.client.BrineClientBuilder;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** What it takes to get into a server: TLS, a login, both or neither. */
public record Access(@Nullable SSLContext tls, @Nullable Login login) {
  public static final Access OPEN = new Access(null, null);

  /** A user and a password. */
  public record Login(String user, String password) {
    byte[] request(Protocol protocol) {
      String text =
          protocol == Protocol.REDIS
              ? "*3\r\n$4\r\nAUTH\r\n$" + counted(user) + "$" + counted(password)
              : "set auth 0 0 " + counted(user + " " + password);
      return text.getBytes(UTF_8);
    }

    private static String counted(String text) {
      return text.getBytes(UTF_8).length + "\r\n" + text + "\r\n";
    }

    @Override
    public String toString() {
      return user;
    }
  }

  void applyTo(BrineClientBuilder client) {
    if (tls != null) {
      client.tls(tls);
    }
    if (login != null) {
      client.login(login.user, login.password);
    }
  }
}
