package dev.brine.server.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.server.SetupException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The users in a file of {@code user:password} lines, where a password may be a {@link
 * PasswordHash}.
 *
 * <p>Logins are compared as salted digests of equal length, all of them each time, so the time
 * tells nothing about a name or a password. One that has passed its slow hash joins the digests,
 * which keeps a storm of reconnections cheap.
 */
public final class PasswordFile {
  private final Path path;
  private final boolean hasRealms;
  private final byte[] pepper = new byte[16];
  private final List<byte[]> knownLogins = new CopyOnWriteArrayList<>();
  private final Map<String, List<PasswordHash>> hashes = new LinkedHashMap<>();

  public PasswordFile(Path path) {
    this(path, false);
  }

  /**
   * With realms, as in memcached's SASL file, a line for {@code ann@host} admits {@code ann} too.
   */
  public PasswordFile(Path path, boolean hasRealms) {
    this.path = path;
    this.hasRealms = hasRealms;
    new SecureRandom().nextBytes(pepper);
    List<String> lines = TextFiles.readLines(path, "password file");
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      String problem = line.isEmpty() || line.startsWith("#") ? null : add(line);
      if (problem == null && hasRealms && line.matches("[^#:@][^:@]*@[^:]*:.*")) {
        problem = add(line.replaceFirst("@[^:]*", ""));
      }
      if (problem != null) {
        throw new SetupException(
            "Line %d of the password file %s %s.".formatted(i + 1, path, problem));
      }
    }
    if (knownLogins.isEmpty() && hashes.isEmpty()) {
      throw new SetupException(
          "The password file %s has no users. Add a line user:password.".formatted(path));
    }
  }

  PasswordFile readAgain() {
    return new PasswordFile(path, hasRealms);
  }

  /** Returns what is wrong with the line, without quoting it. */
  private @Nullable String add(String line) {
    int colon = line.indexOf(':');
    if (colon <= 0 || colon == line.length() - 1) {
      return "is not of the form user:password";
    }
    String user = line.substring(0, colon);
    String password = line.substring(colon + 1);
    if (!isValidUser(user)) {
      return "has white space in the user's name";
    } else if (!password.startsWith(PasswordHash.MARK)) {
      knownLogins.add(digest(user.getBytes(UTF_8), password.getBytes(UTF_8)));
      return null;
    }
    PasswordHash hash = PasswordHash.parse(password);
    if (hash == null) {
      return "has a damaged hash. Make it again with: brine hash-password USER";
    }
    hashes.computeIfAbsent(user, unused -> new ArrayList<>()).add(hash);
    return null;
  }

  public static boolean isValidUser(String user) {
    return user.matches("[^\\s:#][^\\s:]*");
  }

  /** The quick check. If it fails, {@link #passesSlowCheck} may still succeed. */
  boolean isKnown(byte[] user, byte[] password) {
    byte[] offered = digest(user, password);
    boolean found = false;
    for (byte[] known : knownLogins) {
      found |= MessageDigest.isEqual(known, offered);
    }
    return found;
  }

  /** Tells logins apart without holding on to their passwords. */
  String fingerprint(byte[] user, byte[] password) {
    return HexFormat.of().formatHex(digest(user, password));
  }

  boolean hasSlowHashes() {
    return !hashes.isEmpty();
  }

  boolean passesSlowCheck(byte[] user, byte[] password) {
    if (isKnown(user, password)) {
      return true;
    }
    List<PasswordHash> own = hashes.get(new String(user, UTF_8));
    // An unknown user takes as long as a known one.
    List<PasswordHash> tried = own != null ? own : hashes.values().iterator().next();
    boolean passes = tried.stream().anyMatch(hash -> hash.matches(password)) && own != null;
    if (passes && knownLogins.size() < 4096) {
      knownLogins.add(digest(user, password));
    }
    return passes;
  }

  private byte[] digest(byte[] user, byte[] password) {
    try {
      MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
      sha256.update(pepper);
      sha256.update(user);
      sha256.update((byte) ' ');
      return sha256.digest(password);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("This JDK has no SHA-256", e);
    }
  }
}
