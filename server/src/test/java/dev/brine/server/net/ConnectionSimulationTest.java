package dev.brine.server.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.net.SimulatedClient.Ending;
import dev.brine.server.security.TlsProvider;
import dev.brine.server.testing.Certificates;
import dev.brine.server.testing.Seeds;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** For a longer search, pass {@code -Dbrine.seeds=N}. */
class ConnectionSimulationTest {
  private static final int SEEDS = Integer.getInteger("brine.seeds", 1);

  private final Simulation simulation = new Simulation();

  /** A run's setting up, which makes the same choices for the same seed. */
  private interface Setup {
    void connectClients() throws SSLException;
  }

  /** Ends the first client after so many steps. Returns false if the run was over by then. */
  private boolean run(long seed, Setup setup, int steps, Ending ending) throws SSLException {
    try {
      simulation.begin(seed);
      setup.connectClients();
      boolean isRunning = true;
      for (int i = 0; i < steps && isRunning; i++) {
        isRunning = simulation.step();
      }
      simulation.clients.get(0).end(ending);
      simulation.finish();
      return isRunning;
    } catch (AssertionError e) {
      throw new AssertionError("Seed %d, %s at step %d".formatted(seed, ending, steps), e);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"HALF_CLOSE", "RESET"})
  void aClientMayEndAtEveryStep(Ending ending) throws SSLException {
    int runs = 0;
    for (int seed = 0; seed < 20 * SEEDS; seed++) {
      int largestValue = seed % 2 == 0 ? 300 : 400_000;
      Setup setup =
          () -> {
            for (int i = 0; i < 2; i++) {
              simulation.connect(3, largestValue, largestValue / 2, null, null);
            }
          };
      for (int step = 0; run(seed, setup, step, ending); step++) {
        runs++;
      }
    }
    assertThat(runs).isGreaterThan(20 * SEEDS);
  }

  @Test
  void aCrowdThatIsShortOfMemoryGetsEveryReply() throws SSLException {
    for (int seed = 0; seed < 10 * SEEDS; seed++) {
      var random = Seeds.random(seed);
      Setup setup =
          () -> {
            for (int i = 0; i < 40; i++) {
              int largestValue = i % 4 == 0 ? 400_000 : 16_000;
              simulation.connect(10, largestValue, 4096 << random.nextInt(7), null, null);
            }
          };
      run(seed, setup, random.nextInt(3000), seed % 2 == 0 ? Ending.HALF_CLOSE : Ending.RESET);
    }
    assertThat(simulation.sawQuotaQueue).isTrue();
    assertThat(simulation.sawBudgetShort).isTrue();
  }

  static Stream<Arguments> engines() {
    return Stream.of(TlsProvider.values())
        .filter(provider -> provider.obstacle() == null)
        .map(provider -> provider == TlsProvider.JDK ? SslProvider.JDK : SslProvider.OPENSSL)
        .flatMap(each -> Stream.of(Arguments.of(each, "TLSv1.2"), Arguments.of(each, "TLSv1.3")));
  }

  @ParameterizedTest
  @MethodSource("engines")
  void tlsLosesNothingWhereverRecordsAreCut(SslProvider provider, String protocol)
      throws Exception {
    SslContext server =
        SslContextBuilder.forServer(Certificates.SERVER.toKeyManagerFactory())
            .sslProvider(provider)
            .build();
    SslContext client =
        SslContextBuilder.forClient()
            .sslProvider(SslProvider.JDK)
            .trustManager(Certificates.AUTHORITY.toTrustManager())
            .endpointIdentificationAlgorithm(null)
            .protocols(protocol)
            .build();
    for (int seed = 0; seed < 60 * SEEDS; seed++) {
      var random = Seeds.random(seed);
      int largestValue = seed % 2 == 0 ? 300 : 100_000;
      Setup setup =
          () -> {
            for (int i = 0; i < 2; i++) {
              simulation.connect(4, largestValue, 256 << random.nextInt(10), server, client);
            }
          };
      run(
          seed,
          setup,
          random.nextInt(4 << random.nextInt(9)),
          List.of(Ending.values()).get(seed % 3));
    }
  }
}
