package dev.brine.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.DayOfWeek;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.cache.interceptor.SimpleKey;

class KeyTextTest {
  record Pair(String left, String right) {}

  @Test
  void differentKeysHaveDifferentTexts() {
    Stream<Object> keys =
        Stream.of(
            "1",
            1,
            1L,
            KeyText.of(1),
            "",
            "null",
            "MONDAY",
            DayOfWeek.MONDAY,
            SimpleKey.EMPTY,
            new SimpleKey((Object) null),
            new SimpleKey("null"),
            new SimpleKey("a, b", "c"),
            new SimpleKey("a", "b, c"),
            new SimpleKey("a','b", "c"),
            new SimpleKey("a", "b", "c"),
            new Pair("a, right=b", "c"),
            new Pair("a", "b, right=c"),
            List.of("a", "b"),
            List.of("b", "a"),
            Set.of("a", "b"),
            Map.of("a", "b"),
            Optional.of("1"),
            Optional.empty(),
            new int[] {1},
            new int[] {2},
            Date.from(Instant.ofEpochMilli(1)),
            Date.from(Instant.ofEpochMilli(2)),
            Instant.ofEpochMilli(1));

    assertThat(keys.map(KeyText::of)).doesNotHaveDuplicates();
  }

  @Test
  void equalKeysHaveOneText() {
    assertThat(KeyText.of("plain text")).isEqualTo("plain text");
    assertThat(KeyText.of(List.of(1))).isEqualTo(KeyText.of(new ArrayList<>(List.of(1))));
    assertThat(KeyText.of(new LinkedHashSet<>(List.of(1, 2))))
        .isEqualTo(KeyText.of(new LinkedHashSet<>(List.of(2, 1))));
    var map = new TreeMap<>(Map.of(1, 1, 2, 2));
    assertThat(KeyText.of(map)).isEqualTo(KeyText.of(map.descendingMap()));
    assertThat(KeyText.of(new SimpleKey("a", 7L))).isEqualTo("~('a',java.lang.Long('7'))");
  }

  @Test
  void aKeyWithNoTextOfItsOwnIsRefused() {
    assertThatThrownBy(() -> KeyText.of(new SimpleKey("a", new Object())))
        .hasMessageStartingWith("A java.lang.Object cannot be part of a cache key");
  }
}
