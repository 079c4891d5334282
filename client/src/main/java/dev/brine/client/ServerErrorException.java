package dev.brine.client;

import java.util.regex.Pattern;

/**
 * The server answered with an error line: for instance that a value is too large, or that it lacks
 * the command.
 *
 * <p>After a {@code SERVER_ERROR} the {@linkplain #outcomeUnknown outcome is unknown}, since a
 * proxy sends one when its server times out. The exceptions are the plain refusals: too large, out
 * of memory and too many.
 */
public final class ServerErrorException extends BrineException {
  private static final long serialVersionUID = 1;

  /** memcached is "out of memory writing" a response only after it has done the work. */
  private static final Pattern REFUSAL =
      Pattern.compile(
          "SERVER_ERROR (object too large|out of memory(?! writing)|too many)",
          Pattern.CASE_INSENSITIVE);

  /** The server's error line. */
  private final String reply;

  /** Describes the error line {@code reply} from {@code node}. */
  public ServerErrorException(String node, String reply) {
    super(node, "the server said " + reply, mayHaveBeenApplied(reply), null);
    this.reply = reply;
  }

  /**
   * Returns the server's line, such as {@code SERVER_ERROR object too large for cache}, with
   * unprintable bytes escaped and no line end.
   */
  public String reply() {
    return reply;
  }

  private static boolean mayHaveBeenApplied(String reply) {
    return reply.startsWith("SERVER_ERROR") && !REFUSAL.matcher(reply).lookingAt();
  }
}
