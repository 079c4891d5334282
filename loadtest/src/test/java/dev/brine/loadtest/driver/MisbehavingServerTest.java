package dev.brine.loadtest.driver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.report.TextReport;
import dev.brine.loadtest.testing.ScriptedServer;
import dev.brine.loadtest.workload.NumberedKeys;
import dev.brine.loadtest.workload.Workload;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MisbehavingServerTest {
  private static final Workload ONE_KEY = Workload.of(1, 8).readingBy(1);
  private static final String KEY = NumberedKeys.INSTANCE.text(0);
  private static final String VALUE = new String(ONE_KEY.values().bytes(0), ISO_8859_1);

  private static Result run(
      Protocol protocol, Workload workload, Stint stint, UnaryOperator<String> answers)
      throws IOException {
    try (ScriptedServer server = new ScriptedServer(answers);
        Driver driver = new Driver(server.target(protocol), Wiring.of(1, 1, 1), 1)) {
      return driver.run(workload, stint);
    }
  }

  private static Result answering(String reply) throws IOException {
    return run(Protocol.MEMCACHED, ONE_KEY, Stint.ofRequests(3), line -> reply);
  }

  private static List<Long> outcomes(Result result) {
    return List.of(result.hits(), result.misses(), result.errors(), result.wrongValues());
  }

  @Test
  void hitsMissesErrorsAndWrongValuesAreCountedApart() throws IOException {
    assertThat(outcomes(answering("VALUE " + KEY + " 0 8\r\n" + VALUE + "\r\nEND\r\n")))
        .containsExactly(3L, 0L, 0L, 0L);
    assertThat(outcomes(answering("END\r\n"))).containsExactly(0L, 3L, 0L, 0L);
    assertThat(outcomes(answering("SERVER_ERROR busy\r\n"))).containsExactly(0L, 0L, 3L, 0L);
    assertThat(outcomes(answering("VALUE " + KEY + " 0 8\r\n12345678\r\nEND\r\n")))
        .containsExactly(0L, 0L, 0L, 3L);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "other 0",
        "brine-load0000000001 0",
        "brine-load00000000000 0",
        "brine-load0000000000 5"
      })
  void aValueUnderAnotherKeyOrFlagsIsWrong(String keyAndFlags) throws IOException {
    Result result = answering("VALUE " + keyAndFlags + " 8\r\n" + VALUE + "\r\nEND\r\n");

    assertThat(result.wrongValues()).isEqualTo(3);
    assertThat(result.hits()).isZero();
  }

  @Test
  void errorsAreNotThroughput() throws IOException {
    Result result = answering("SERVER_ERROR \033[2Jbusy\r\n");

    assertThat(result.keysPerSecond()).isZero();
    assertThat(result.firstProblem()).contains("a get got \"SERVER_ERROR ?[2Jbusy\"");
  }

  @Test
  void redisRepliesAreCheckedToo() throws IOException {
    Iterator<String> replies =
        List.of("*2\r\n$8\r\n" + VALUE + "\r\n$-1\r\n", "-OOM\r\n", "*2\r\n$2\r\nno\r\n$-1\r\n")
            .iterator();
    AtomicInteger keysSeen = new AtomicInteger();

    Result result =
        run(
            Protocol.REDIS,
            ONE_KEY.readingBy(2),
            Stint.ofRequests(3),
            line -> line.equals(KEY) && keysSeen.incrementAndGet() % 2 == 0 ? replies.next() : "");

    assertThat(outcomes(result)).containsExactly(1L, 2L, 1L, 1L);
  }

  @Test
  void aBrokenStreamEndsTheRunWithItsCause() {
    assertThatThrownBy(() -> answering("HTTP/1.1 400 Bad Request\r\n"))
        .hasMessageContaining(
            "\"HTTP/1.1 400 Bad Request\", which does not fit the memcached protocol");
    assertThatThrownBy(() -> answering("VALUE " + KEY + " 0 3\r\n12345\r\nEND\r\n"))
        .hasMessageContaining("a value that is not as long as");
    assertThatThrownBy(() -> answering("x".repeat(10_000))).hasMessageContaining("does not fit");
    assertThatThrownBy(() -> answering("END\r\nEND\r\n")).hasMessageContaining("unasked");
    assertThatThrownBy(() -> answering(null)).hasMessageContaining("closed the connection");
  }

  @Test
  void aSilentServerEndsTheRun() throws IOException {
    try (ScriptedServer server = new ScriptedServer(line -> "");
        Driver driver =
            new Driver(
                server.target(Protocol.MEMCACHED),
                new Wiring(1, 1, 1, Duration.ofMillis(200), Wiring.Kind.SOCKETS),
                1)) {
      assertThatThrownBy(() -> driver.run(ONE_KEY, Stint.ofRequests(1)))
          .hasMessageContaining("has not answered for 0.2 seconds");
    }
  }

  private static UnaryOperator<String> stallingOnce(Duration stall) {
    AtomicBoolean first = new AtomicBoolean(true);
    return line -> {
      if (first.getAndSet(false)) {
        await().pollDelay(stall).until(() -> true);
      }
      return "END\r\n";
    };
  }

  /** All hundred requests fall due in the stall's first tenth, though only one is in flight. */
  @Test
  void atAFixedRateAStallIsChargedToEveryRequestThatItHeldUp() throws IOException {
    Result result =
        run(
            Protocol.MEMCACHED,
            ONE_KEY,
            Stint.ofRequests(100).atRate(5000),
            stallingOnce(Duration.ofMillis(200)));

    assertThat(result.latencyMicros(1)).isGreaterThan(170_000);
  }

  @Test
  void theMaximumIsThatOfAllRounds() throws IOException {
    Result stalled =
        run(Protocol.MEMCACHED, ONE_KEY, Stint.ofRequests(2), stallingOnce(Duration.ofMillis(100)));
    List<Result> rounds = List.of(answering("END\r\n"), stalled, answering("END\r\n"));

    assertThat(RunSummary.latency(rounds, 100).figure().median())
        .isGreaterThanOrEqualTo(100_000)
        .isEqualTo(rounds.stream().mapToLong(Result::longestWaitNanos).max().orElseThrow() / 1e3);
  }

  @Test
  void requestsThatWereNeverSentStillCount() throws IOException {
    Stint stint = Stint.lasting(Duration.ofMillis(100)).atRate(1_000_000);

    Result result = run(Protocol.MEMCACHED, ONE_KEY, stint, stallingOnce(Duration.ofMillis(300)));

    assertThat(result.requests() + result.unsent())
        .isEqualTo(100_000)
        .isEqualTo(result.latencyNanos().getTotalCount());
    assertThat(result.latencyMicros(50)).isGreaterThan(49_000);
  }

  @ParameterizedTest
  @CsvSource({"0.99, 0.4, true", "0.99, NaN, true", "0.99, 0.98, false", "0.5, 0.4, false"})
  void theDriverIsBlamedOnlyWhenItAloneHadNoTimeToSpare(
      double driverBusy, double serverCpu, boolean blamed) {
    Result result =
        new Result(
            1,
            10,
            10,
            10,
            0,
            0,
            0,
            0,
            Result.newHistogram(),
            0,
            serverCpu,
            1,
            driverBusy,
            0,
            false,
            Optional.empty());
    Report report = new Report("", List.of());
    StringWriter text = new StringWriter();

    RunSummary.addTo(report, "", List.of(result));
    TextReport.print(report, new PrintWriter(text));

    assertThat(text.toString().contains("The driver was the bottleneck")).isEqualTo(blamed);
  }
}
