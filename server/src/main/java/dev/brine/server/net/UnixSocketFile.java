package dev.brine.server.net;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;

/** The file of a Unix socket. */
final class UnixSocketFile {
  private static final int TYPE_MASK = 0xF000;
  private static final int SOCKET = 0xC000;

  private UnixSocketFile() {}

  /** Removes a socket that a dead server left behind, and nothing else. */
  static void clearStale(Path path) throws IOException {
    if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      return;
    } else if (((int) Files.getAttribute(path, "unix:mode", LinkOption.NOFOLLOW_LINKS) & TYPE_MASK)
        != SOCKET) {
      throw new IOException("it exists and is not a socket");
    } else if (isServed(path)) {
      throw new IOException("another server is listening there");
    }
    Files.delete(path);
  }

  private static boolean isServed(Path path) {
    try (SocketChannel probe = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
      return probe.isConnected();
    } catch (IOException refused) {
      return false;
    }
  }

  static void setMask(Path path, int mask) throws IOException {
    Files.setAttribute(path, "unix:mode", mask);
  }
}
