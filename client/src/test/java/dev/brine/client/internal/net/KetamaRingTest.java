package dev.brine.client.internal.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class KetamaRingTest {
  private static KetamaRing ring(String... servers) {
    return new KetamaRing(NodeAddress.parseAll(List.of(servers)));
  }

  private static byte[] key(int i) {
    return ("key:" + i).getBytes(UTF_8);
  }

  /** The digits are what libmemcached's memcached_generate_hash gives in its weighted mode. */
  @Test
  void keysGoWhereLibmemcachedPutsThem() {
    KetamaRing ring = ring("alpha.test", "beta.test:11212", "gamma.test:11211");

    assertThat(IntStream.range(0, 80).mapToObj(i -> "" + ring.ownerOf(key(i))).collect(joining()))
        .isEqualTo(
            "20121211122020202200110222221222022000211220201120000022200212012120111002202010");
  }

  /** The number is the List.hashCode of libmemcached's answers. */
  @Test
  void twentyFiveNodesAgreeWithLibmemcachedsRounding() {
    KetamaRing ring =
        ring(IntStream.range(0, 25).mapToObj(i -> "n" + i + ".test").toArray(String[]::new));

    List<Integer> owners = IntStream.range(0, 5000).mapToObj(i -> ring.ownerOf(key(i))).toList();

    assertThat(owners.hashCode()).isEqualTo(-465081903);
  }

  @Test
  void aKeyThatFallsExactlyOnAPointBelongsToIt() {
    KetamaRing ring = ring("a", "b:1", "c");

    for (int i = 0; i < 40; i++) {
      assertThat(ring.ownerOf(("b:1-" + i).getBytes(UTF_8))).isOne();
    }
  }

  @Test
  void aNewNodeTakesItsShareAndMovesNoOtherKey() {
    KetamaRing three = ring("a", "b", "c");
    KetamaRing four = ring("a", "b", "c", "d");

    List<Integer> newOwners =
        IntStream.range(0, 10_000)
            .filter(i -> three.ownerOf(key(i)) != four.ownerOf(key(i)))
            .mapToObj(i -> four.ownerOf(key(i)))
            .toList();

    assertThat(newOwners).containsOnly(3).hasSizeBetween(2000, 3000);
  }
}
