package dev.brine.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.server.SetupException;
import dev.brine.server.security.PasswordFile;
import dev.brine.server.security.PasswordHash;
import java.io.BufferedReader;
import java.io.Console;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** {@code brine hash-password USER}: prints a line for the password file. */
final class HashPasswordCommand {
  static final String NAME = "hash-password";

  private HashPasswordCommand() {}

  /** The password is never an argument, where other users could see it. */
  static String run(List<String> arguments) {
    if (arguments.size() != 1
        || arguments.get(0).startsWith("-")
        || !PasswordFile.isValidUser(arguments.get(0))) {
      throw new SetupException(
          "Usage: brine hash-password USER. The name has no colon or space, and the password is read from standard input.");
    }
    String password = readPassword();
    if (password == null || password.isEmpty()) {
      throw new SetupException("The password is empty. Type it, or pipe it in.");
    }
    return arguments.get(0) + ":" + PasswordHash.of(password).encoded();
  }

  @SuppressWarnings("SystemConsoleNull") // Where it is never null, it still reads piped input.
  private static @Nullable String readPassword() {
    Console console = System.console();
    if (console != null) {
      char[] typed = console.readPassword("Password: ");
      return typed == null ? null : new String(typed);
    }
    try {
      String line =
          new BufferedReader(new InputStreamReader(System.in, UTF_8.newDecoder())).readLine();
      return line == null ? null : line.replace("\uFEFF", "");
    } catch (IOException e) {
      throw new SetupException("Cannot read the password. It must be UTF-8 text.", e);
    }
  }
}
