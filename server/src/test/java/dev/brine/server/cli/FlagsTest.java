package dev.brine.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.server.SetupException;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FlagsTest {
  private static Configuration configure(Map<String, String> environment, String line) {
    return new Configuration(Flags.parse(environment, line.split(" ", -1)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      quoteCharacter = '"',
      textBlock =
          """
          --nonsense           => Unknown option: '--nonsense'
          -p x                 => 'x' is not an int
          --metrics-listen ::1 => Add --metrics-port
          --idle-timeout -1    => The idle timeout is '-1'
          --tls-key a -o ssl_key=b           => --tls-key and -o ssl_key are the same setting
          --idle-timeout 1 -o idle_timeout=2 => are the same setting
          -p 70000             => -p is 70000. Choose from 0 to 65535
          -m 7                 => Choose from 8 MiB
          -m 1.5g              => not a size
          -m 999999999999999t  => Choose from 8 MiB to 250 GiB
          -m 8 -I 5m           => more than half of the 8 MiB cache
          -I 512               => Choose from 1k to 1g
          -t 0                 => -t is 0
          -m 8 --shards 200    => Lower --shards or raise -m
          --table cuckoo       => Choose one of chaining, linear, quadratic, double
          --hash murmur        => Choose one of multilinear, polynomial, siphash
          -S                   => MEMCACHED_SASL_PWDB
          --as-memcached -p 0  => nothing to listen on
          -d                   => -d (--daemon) is not supported
          -B morse             => Choose one of auto, ascii, binary
          -o ext_path=x        => -o ext_path is not supported
          -Z                   => TLS needs a certificate
          """)
  void aBadFlagGetsOneLineWithTheCause(String line, String message) {
    assertThatThrownBy(() -> configure(Map.of(), line))
        .isInstanceOf(SetupException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("\n");
  }

  @Test
  void takesAMemcachedCommandLine() {
    var config =
        configure(
            Map.of(),
            "-m128 --port=11300 -l 127.0.0.1,127.0.0.2:9 -U 0 -f 1.25 -n 48 -R 20 -o modern -I 2M -vv -M");

    assertThat(config.store.limitBytes()).isEqualTo(128 << 20);
    assertThat(config.memory.maxValueBytes()).isEqualTo(2 << 20);
    assertThat(config.net.endpoints())
        .extracting(endpoint -> endpoint.address().getPort())
        .containsExactly(11300, 9);
    assertThat(config.ignoredFlags).containsExactly("-U 0", "-f", "-n", "-R", "-o modern");
    assertThat(config.flags.verbose).hasSize(2);
    assertThat(config.store.evicts()).isFalse();
  }

  @Test
  void anEmptyValueIsStillAValue() {
    Flags flags = Flags.parse(Map.of(), "-u", "", "-M", "");

    assertThat(flags.memcached.user).isEmpty();
    assertThat(flags.disableEvictions).isTrue();
  }

  @Test
  void readsAFlagAndItsValueFromOneArgument() {
    var config =
        new Configuration(
            Flags.parse(
                Map.of(),
                "-m 1024",
                "-I 5m",
                "-c  16384.0 ",
                "",
                "-vv",
                "--thr=3",
                "-l 127.0.0.2"));

    assertThat(
            List.of(
                config.store.limitBytes(),
                config.memory.maxValueBytes(),
                config.flags.connectionLimit,
                config.net.threads()))
        .containsExactly(1L << 30, 5 << 20, 16_384, 3);
    assertThat(config.net.endpoints().get(0).address().getHostString()).isEqualTo("127.0.0.2");
    assertThat(configure(Map.of(), "-m 256Mi").store.limitBytes()).isEqualTo(256 << 20);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      value = {
        "-U 11211 => no UDP",
        "--tls-cert c -o ssl_verify_mode=1 => no authority",
        "-s sock -p 11211 => TCP is open"
      })
  void warnsOfWhatItServesWithout(String line, String warning) {
    assertThat(configure(Map.of(), line).warnings).singleElement().asString().contains(warning);
  }

  @Test
  void asMemcachedItListensAsMemcachedDoes() {
    var environment = Map.of("BRINE_AS_MEMCACHED", "true");

    assertThat(configure(environment, "-v").net.endpoints())
        .hasSize(2)
        .allMatch(endpoint -> endpoint.address().getAddress().isAnyLocalAddress());
    assertThat(configure(environment, "-s sock -p 11211 -l 127.0.0.1").net.endpoints()).isEmpty();
  }

  @Test
  void aNameStandsForAllItsAddresses() throws Exception {
    assertThat(configure(Map.of(), "-l localhost").net.endpoints())
        .extracting(endpoint -> endpoint.address().getAddress())
        .containsOnly(InetAddress.getAllByName("localhost"));
  }

  @Test
  void theEnvironmentGivesWhatTheCommandLineDoesNot() {
    var environment =
        Map.of(
            "BRINE_MEMORY_LIMIT",
            "32m",
            "BRINE_THREADS",
            "7",
            "BRINE_ORDERED_INDEX",
            "yes",
            "BRINE_LICENSE",
            "MIT",
            "BRINE_VERBOSE",
            "2",
            "BRINE_PORT",
            "tcp://cache:1");

    var config = configure(environment, "-t 3");

    assertThat(config.store.limitBytes()).isEqualTo(32 << 20);
    assertThat(config.net.threads()).isEqualTo(3);
    assertThat(config.store.orderedIndex()).isTrue();
    assertThat(config.flags.verbose).hasSize(2);
    assertThat(config.net.endpoints().get(0).address().getPort()).isEqualTo(11211);
    assertThatThrownBy(() -> configure(Map.of("BRINE_THREADS", "many"), "-v"))
        .hasMessageContaining("BRINE_THREADS is 'many'");
  }

  @Test
  void knowsWhenTheCacheIsOpenToTheNetwork() {
    assertThat(configure(Map.of(), "-l 0.0.0.0").isOpenToNetwork()).isTrue();
    assertThat(configure(Map.of(), "-l 0.0.0.0 --tls-cert c").isOpenToNetwork()).isTrue();
    assertThat(configure(Map.of(), "-l 0.0.0.0 --tls-cert c --tls-client-ca a").isOpenToNetwork())
        .isFalse();
    assertThat(configure(Map.of(), "-l 0.0.0.0 -Y users").isOpenToNetwork()).isFalse();
    assertThat(
            configure(Map.of(), "-l notls:0.0.0.0:9 --tls-cert c --tls-client-ca a")
                .isOpenToNetwork())
        .isTrue();
    assertThat(configure(Map.of(), "-v").isOpenToNetwork()).isFalse();
  }
}
