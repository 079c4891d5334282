package dev.brine.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

class BrineExtensionTest {
  private static final Set<BrineTestServer> OF_CLASS = new HashSet<>();
  private static final Set<BrineTestServer> OF_TESTS = new HashSet<>();

  @Nested
  @ExtendWith(BrineExtension.class)
  class OnAClass {
    @RepeatedTest(2)
    void allTestsShareOneServer(BrineTestServer server) {
      OF_CLASS.add(server);

      assertThat(OF_CLASS).hasSize(1);
    }
  }

  @Nested
  class InAnInstanceField {
    @RegisterExtension final BrineExtension brine = new BrineExtension("-m", "16");

    @RepeatedTest(2)
    void eachTestHasItsOwn() {
      assertThat(OF_TESTS.add(brine.server())).isTrue();
    }
  }

  @AfterAll
  static void everyServerHasStopped() {
    OF_TESTS.addAll(OF_CLASS);
    assertThat(OF_TESTS)
        .isNotEmpty()
        .allSatisfy(
            server ->
                assertThatThrownBy(
                        () -> new Socket(InetAddress.getLoopbackAddress(), server.port()).close())
                    .isInstanceOf(ConnectException.class));
  }
}
