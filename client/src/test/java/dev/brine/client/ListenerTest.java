package dev.brine.client;

import static dev.brine.client.BasicOperationsSuite.MINUTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.CapturedLog;
import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.RecordingListener;
import dev.brine.client.testing.TestServer;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeakCheck.class)
class ListenerTest {

  @Test
  void itHearsEachRequestAndLoadWithItsOutcome() throws IOException {
    var heard = new RecordingListener();
    try (TestServer server = Backend.BRINE.start();
        var client =
            BrineClient.builder().timeout(MINUTE).listener(heard).connect(server.address())) {
      Cache<String> texts = client.withCodec(Codec.utf8());

      texts.get("a");
      texts.set("a", "text", MINUTE);
      client.async().get("a").join();
      texts.getAll(List.of("a", "b", "c"));
      Throwable refusal = catchThrowable(() -> texts.incr("a", 1));
      texts.getOrLoad("b", MINUTE, key -> "loaded");

      assertThat(heard.operations())
          .extracting(heardOf -> heardOf.name() + " " + heardOf.hits() + "/" + heardOf.misses())
          .containsSubsequence(
              "get 0/1",
              "set 0/0",
              "get 1/0",
              "get 1/2",
              "incr 0/0",
              "mg 0/1",
              "ms 0/0",
              "load 0/0",
              "ms 0/0");
      assertThat(heard.operations())
          .allMatch(operation -> operation.node().equals(server.address()))
          .allMatch(operation -> operation.duration().toNanos() > 0)
          .filteredOn(operation -> operation.failure() != null)
          .singleElement()
          .satisfies(operation -> assertThat(operation.failure()).isSameAs(refusal));
    }
  }

  @Test
  void whatItThrowsHarmsNoCallAndIsLoggedOnce() throws IOException {
    var broken =
        new ClientListener() {
          @Override
          public void onOperation(Operation operation) {
            throw new ArithmeticException();
          }

          @Override
          public void onNodeState(String node, NodeState state) {
            throw new ArithmeticException();
          }
        };
    try (var log = new CapturedLog();
        TestServer server = Backend.BRINE.start();
        var client = BrineClient.builder().listener(broken).connect(server.address())) {
      client.set("k", new byte[1], MINUTE);

      assertThat(client.get("k")).isPresent();
      assertThat(log.records())
          .filteredOn(record -> record.getThrown() instanceof ArithmeticException)
          .hasSize(1);
    }
  }
}
