package dev.brine.client.internal.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.client.Cache;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExptimeTest {
  private static InstantSource at(long epochSecond) {
    return InstantSource.fixed(Instant.ofEpochSecond(epochSecond));
  }

  @ParameterizedTest
  @CsvSource({
    "PT0.000000001S, 1",
    "PT1S, 1",
    "PT1.001S, 2",
    "P30D, 2592000",
    "P30DT0.5S, 1802592001",
    "P365D, 1831536000",
    "P20000D, 2147483647",
    "PT0S, 2592001",
    "-P40D, 2592001"
  })
  void aTtlBecomesTheExptimeThatMeansIt(Duration ttl, int exptime) {
    assertThat(Exptime.of(ttl, at(1_800_000_000))).isEqualTo(exptime);
  }

  @Test
  void noExpiryIsZero() {
    assertThat(Exptime.of(Cache.NO_EXPIRY)).isZero();
  }

  @Test
  void after2038ALongTtlIsThirtyDaysAndNotThePast() {
    assertThat(Exptime.of(Duration.ofDays(60), at(1L << 31))).isEqualTo(2_592_000);
  }
}
