package dev.brine.client.internal.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;

/**
 * Consistent hashing that agrees with libmemcached's weighted ketama and twemproxy's {@code hash:
 * md5}, for nodes of equal weight. The ring is fixed: the keys of a dead node do not move, since
 * they would meet their old values again when it came back.
 */
final class KetamaRing {
  private static final int DIGESTS_PER_NODE = 40;

  private final boolean singleNode;

  /** Ascending unsigned 32-bit points, and the index of the node that owns each. */
  private final long[] points;

  private final int[] owners;

  KetamaRing(List<NodeAddress> nodes) {
    singleNode = nodes.size() == 1;
    var ring = new TreeMap<Long, Integer>();
    for (int node = 0; node < nodes.size(); node++) {
      for (int i = 0; i < digestsPerNode(nodes.size()); i++) {
        ByteBuffer digest = md5((label(nodes.get(node)) + "-" + i).getBytes(UTF_8));
        while (digest.hasRemaining()) {
          // The name settles a shared point, so that the order of the servers never matters.
          ring.merge(
              Integer.toUnsignedLong(digest.getInt()),
              node,
              (a, b) -> label(nodes.get(a)).compareTo(label(nodes.get(b))) <= 0 ? a : b);
        }
      }
    }
    points = ring.keySet().stream().mapToLong(Long::longValue).toArray();
    owners = ring.values().stream().mapToInt(Integer::intValue).toArray();
  }

  /** Returns the index of the key's node in the list that the ring was made from. */
  int ownerOf(byte[] key) {
    if (singleNode) {
      return 0;
    }
    int found = Arrays.binarySearch(points, Integer.toUnsignedLong(md5(key).getInt()));
    int atOrAfter = found >= 0 ? found : -found - 1;
    return owners[atOrAfter == points.length ? 0 : atOrAfter];
  }

  /**
   * libmemcached and twemproxy work out each node's share in single precision and round down, which
   * gives 39 digests for some counts of nodes, the first of them 25. Agreeing with them needs the
   * same.
   */
  private static int digestsPerNode(int nodeCount) {
    return (int) (1f / nodeCount * DIGESTS_PER_NODE * nodeCount);
  }

  private static String label(NodeAddress node) {
    return node.port() == NodeAddress.DEFAULT_PORT ? node.host() : node.host() + ":" + node.port();
  }

  private static ByteBuffer md5(byte[] input) {
    try {
      byte[] digest = MessageDigest.getInstance("MD5").digest(input);
      return ByteBuffer.wrap(digest).order(ByteOrder.LITTLE_ENDIAN);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("This JVM has no MD5, which ketama needs.", e);
    }
  }
}
