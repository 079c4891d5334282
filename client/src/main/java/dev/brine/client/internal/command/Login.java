package dev.brine.client.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.client.internal.net.Request;
import dev.brine.protocol.reply.Reply;

/** memcached's text login: a first {@code set} whose value is the user and the password. */
public final class Login {
  private static final byte[] KEY = "brine-login".getBytes(UTF_8);

  private final byte[] wire;

  public Login(String user, String password) {
    if (user.isEmpty() || user.chars().anyMatch(c -> c == ' ' || Character.isISOControl(c))) {
      throw new IllegalArgumentException(
          "The user name is empty, or has a space or a control character.");
    }
    if (password.isEmpty() || password.chars().anyMatch(Character::isISOControl)) {
      throw new IllegalArgumentException(
          "The password is empty or has a control character, such as the line end of a file.");
    }
    byte[] body = (user + " " + password).getBytes(UTF_8);
    // A server that wants no login stores this as an item. Born expired, it can never be read.
    wire = Wire.lineAndData("set", KEY, " 0 " + Exptime.EXPIRED + " " + body.length, body);
  }

  public Request<?> request() {
    return OneReplyRequest.expecting(wire, Reply.Status.STORED);
  }
}
