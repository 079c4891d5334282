package dev.brine.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.SetupException;
import dev.brine.server.security.PasswordFile;
import dev.brine.server.security.PasswordHash;
import java.io.BufferedReader;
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

  /**
   * The JDK's console is gone once the output is redirected, so the terminal is handled through
   * stty.
   */
  private static @Nullable String readPassword() {
    String settings = stty("-g");
    if (settings == null) {
      return readLine();
    }
    Thread restore = new Thread(() -> stty(settings));
    Runtime.getRuntime().addShutdownHook(restore);
    stty("-echo");
    System.err.print("Password: ");
    String line = readLine();
    System.err.println();
    return line;
  }

  /** Returns its output, or null if the input is no terminal. */
  @CanIgnoreReturnValue
  private static @Nullable String stty(String argument) {
    try {
      Process stty =
          new ProcessBuilder("stty", argument)
              .redirectInput(ProcessBuilder.Redirect.INHERIT)
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      String output = new String(stty.getInputStream().readAllBytes(), UTF_8).strip();
      return stty.onExit().join().exitValue() == 0 ? output : null;
    } catch (IOException noSuchProgram) {
      return null;
    }
  }

  private static @Nullable String readLine() {
    try {
      String line =
          new BufferedReader(new InputStreamReader(System.in, UTF_8.newDecoder())).readLine();
      return line == null ? null : line.replace("\uFEFF", "");
    } catch (IOException e) {
      throw new SetupException("Cannot read the password. It must be UTF-8 text.", e);
    }
  }
}
