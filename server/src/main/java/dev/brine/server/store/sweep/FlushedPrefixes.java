package dev.brine.server.store.sweep;

import dev.brine.server.hash.Key;
import java.util.Arrays;

/**
 * A radix trie of the prefixes that await their sweep, each with the stamp at its flush. Its nodes
 * never change, so it can be read without the shard's lock.
 */
final class FlushedPrefixes {
  private static final long NOT_FLUSHED = -1;

  private static final class Node {
    /** The node stands for the first {@code depth} bytes of this prefix. */
    final byte[] path;

    final int depth;
    final long stamp;

    /** The next byte on the way to each child. */
    final byte[] edges;

    final Node[] children;

    Node(byte[] path, int depth, long stamp, byte[] edges, Node[] children) {
      this.path = path;
      this.depth = depth;
      this.stamp = stamp;
      this.edges = edges;
      this.children = children;
    }

    static Node leaf(byte[] path, int depth) {
      return new Node(path, depth, NOT_FLUSHED, new byte[0], new Node[0]);
    }

    /** Returns the number of children if none has this edge. */
    int indexOf(int edge) {
      int index = 0;
      while (index < edges.length && edges[index] != (byte) edge) {
        index++;
      }
      return index;
    }

    Node with(Node child) {
      int index = indexOf(child.path[depth]);
      byte[] newEdges = Arrays.copyOf(edges, Math.max(edges.length, index + 1));
      Node[] newChildren = Arrays.copyOf(children, newEdges.length);
      newEdges[index] = child.path[depth];
      newChildren[index] = child;
      return new Node(path, depth, stamp, newEdges, newChildren);
    }
  }

  private static final Node EMPTY = Node.leaf(new byte[0], 0);

  private Node root = EMPTY;
  private int size;

  int size() {
    return size;
  }

  /** Whether an item with this stamp was stored before a flush of some prefix of its key. */
  boolean covers(Key key, long stamp) {
    Node node = root;
    while (stamp > node.stamp) {
      int index = node.depth < key.length() ? node.indexOf(key.byteAt(node.depth)) : -1;
      if (index < 0 || index == node.children.length) {
        return false;
      }
      Node child = node.children[index];
      if (sharedLength(child, key, node.depth + 1) < child.depth) {
        return false;
      }
      node = child;
    }
    return true;
  }

  void add(Key prefix, long stamp) {
    root = add(root, prefix, prefix.toBytes(), stamp);
  }

  /** Returns a copy of a node that has the prefix at or below it. */
  private Node add(Node node, Key prefix, byte[] path, long stamp) {
    if (node.depth == path.length) {
      size += node.stamp == NOT_FLUSHED ? 1 : 0;
      return new Node(node.path, node.depth, stamp, node.edges, node.children);
    }
    int index = node.indexOf(path[node.depth]);
    Node child = index < node.children.length ? node.children[index] : Node.leaf(path, path.length);
    int shared = sharedLength(child, prefix, node.depth + 1);
    Node next = shared < child.depth ? Node.leaf(path, shared).with(child) : child;
    return node.with(add(next, prefix, path, stamp));
  }

  /** Forgets the prefixes that were flushed at or before a stamp. */
  void retireUpTo(long stamp) {
    Node old = root;
    root = EMPTY;
    size = 0;
    keepLaterThan(stamp, old);
  }

  private void keepLaterThan(long stamp, Node node) {
    if (node.stamp > stamp) {
      add(Key.of(Arrays.copyOf(node.path, node.depth)), node.stamp);
    }
    for (Node child : node.children) {
      keepLaterThan(stamp, child);
    }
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
