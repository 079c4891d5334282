package dev.brine.server.store.sweep;

import dev.brine.server.hash.Key;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** A radix trie of the prefixes that await their sweep, each with the stamp at its flush. */
final class FlushedPrefixes {
  private static final class Node {
    /** The node stands for the first {@code depth} bytes of this prefix. */
    final byte[] path;

    final int depth;
    final Map<Integer, Node> children = new HashMap<>(2);
    long stamp = NOT_FLUSHED;

    Node(byte[] path, int depth) {
      this.path = path;
      this.depth = depth;
    }
  }

  private static final long NOT_FLUSHED = -1;

  private Node root = new Node(new byte[0], 0);
  private int size;

  int size() {
    return size;
  }

  /** Whether an item with this stamp was stored before a flush of some prefix of its key. */
  boolean covers(Key key, long stamp) {
    Node node = root;
    while (stamp > node.stamp) {
      Node child = node.depth < key.length() ? node.children.get(edge(key, node.depth)) : null;
      if (child == null || sharedLength(child, key, node.depth) < child.depth) {
        return false;
      }
      node = child;
    }
    return true;
  }

  void add(Key prefix, long stamp) {
    byte[] path = prefix.toBytes();
    Node node = root;
    while (node.depth < path.length) {
      int edge = edge(prefix, node.depth);
      Node child = node.children.get(edge);
      int shared = child == null ? path.length : sharedLength(child, prefix, node.depth);
      if (child == null || shared < child.depth) {
        Node fork = new Node(path, shared);
        if (child != null) {
          fork.children.put((int) child.path[shared], child);
        }
        node.children.put(edge, fork);
        child = fork;
      }
      node = child;
    }
    size += node.stamp == NOT_FLUSHED ? 1 : 0;
    node.stamp = stamp;
  }

  /** Forgets the prefixes that were flushed at or before a stamp. */
  void retireUpTo(long stamp) {
    Node old = root;
    root = new Node(new byte[0], 0);
    size = 0;
    keepLaterThan(stamp, old);
  }

  private void keepLaterThan(long stamp, Node node) {
    if (node.stamp > stamp) {
      add(Key.of(Arrays.copyOf(node.path, node.depth)), node.stamp);
    }
    node.children.values().forEach(child -> keepLaterThan(stamp, child));
  }

  /** Signed, because those are the integers that box without allocating. */
  private static int edge(Key key, int index) {
    return (byte) key.byteAt(index);
  }

  private static int sharedLength(Node node, Key key, int known) {
    int end = Math.min(node.depth, key.length());
    int length = known;
    while (length < end && node.path[length] == (byte) key.byteAt(length)) {
      length++;
    }
    return length;
  }
}
