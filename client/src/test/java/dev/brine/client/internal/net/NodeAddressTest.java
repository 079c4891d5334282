package dev.brine.client.internal.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NodeAddressTest {
  @ParameterizedTest
  @CsvSource({
    "cache, cache:11211",
    "' Cache_1.test:7 ', Cache_1.test:7",
    "[::1], [::1]:11211",
    "[::1]:65535, [::1]:65535"
  })
  void eachFormReadsAsHostAndPort(String server, String name) {
    assertThat(NodeAddress.parse(server)).hasToString(name);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "", ":1", "a:", "a:0", "a:65536", "a:x", "::1", "[a]", "a:1,b:2", "a b", "tcp://a"
      })
  void anythingElseIsRefusedByName(String server) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> NodeAddress.parse(server))
        .withMessageContaining("\"" + server + "\"");
  }

  @Test
  void aServerGivenTwiceIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> NodeAddress.parseAll(List.of("a", "a:11211")))
        .withMessageContaining("a:11211 is given twice");
  }
}
