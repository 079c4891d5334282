package dev.brine.loadtest.workload;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.codec.digest.MurmurHash3;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class WorkloadTest {
  private static List<String> keysOf(KeyKind kind, int count) {
    return IntStream.range(0, count).mapToObj(kind.create(count)::text).toList();
  }

  @ParameterizedTest
  @EnumSource(KeyKind.class)
  void keysAreDistinctAndLegal(KeyKind kind) {
    assertThat(new HashSet<>(keysOf(kind, 5000)))
        .hasSize(5000)
        .allMatch(key -> key.matches("[!-~]{20}"));
  }

  @Test
  void ordinaryKeysSpellTheirNumber() {
    assertThat(NumberedKeys.INSTANCE.text(42)).isEqualTo("brine-load0000000042");
    assertThat(NumberedKeys.INSTANCE.text(Integer.MAX_VALUE)).isEqualTo("brine-load2147483647");
  }

  @Test
  void javaCollisionsShareOneHashCode() {
    Keys keys = KeyKind.JAVA_COLLISIONS.create(1);
    IntStream numbers = IntStream.of(0, 1, 77, 65_537, KeyKind.JAVA_COLLISIONS.maxKeys - 1);

    assertThat(numbers.map(number -> keys.text(number).hashCode()).distinct()).hasSize(1);
  }

  @Test
  void murmurCollisionsShareOneHashInAnotherImplementation() {
    assertThat(
            keysOf(KeyKind.MURMUR3_COLLISIONS, 2000).stream()
                .map(key -> MurmurHash3.hash32x86(key.getBytes(US_ASCII)))
                .distinct())
        .hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 4, 32, 300})
  void aChangeToAnyByteOfAValueIsNoticed(int size) {
    Values values = new Values(Range.exactly(size));
    assertThat(values.matches(7, values.bytes(7), 0, size)).isTrue();
    assertThat(values.matches(7, values.bytes(7), 0, size - 1)).isFalse();
    assertThat(values.matches(8, values.bytes(7), 0, size)).isFalse();
    for (int at = 0; at < size; at++) {
      byte[] damaged = values.bytes(7);
      damaged[at]++;
      assertThat(values.matches(7, damaged, 0, size)).isFalse();
    }
  }

  @Test
  void valueSizesCoverTheirRange() {
    Values values = new Values(Range.parse("10-13"));

    assertThat(IntStream.range(0, 200).map(values::length).distinct())
        .containsExactlyInAnyOrder(10, 11, 12, 13);
  }

  @Test
  void zipfKeysAreDrawnInProportionToTheirRank() {
    int[] counts = new int[3];
    IntStream.generate(new Popularity(1).sampler(3, new SplittableRandom(1)))
        .limit(110_000)
        .forEach(key -> counts[key]++);

    assertThat(counts[0]).isCloseTo(60_000, withinPercentage(2));
    assertThat(counts[1]).isCloseTo(30_000, withinPercentage(2));
    assertThat(counts[2]).isCloseTo(20_000, withinPercentage(2));
  }

  @Test
  void operationsAreDrawnByTheirWeights() {
    Mix mix = Mix.parse("touch=1, SET=3,get=4,delete=2");
    SplittableRandom random = new SplittableRandom(1);
    Map<Operation, Integer> counts = new EnumMap<>(Operation.class);
    IntStream.range(0, 100_000).forEach(i -> counts.merge(mix.pick(random), 1, Integer::sum));

    assertThat(counts.values().stream().map(count -> Math.round(count / 1000f)))
        .containsExactly(40, 30, 20, 10);
  }
}
