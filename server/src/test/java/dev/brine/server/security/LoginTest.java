package dev.brine.server.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LoginTest {
  @TempDir Path folder;

  private Path file(byte[] contents) throws IOException {
    return Files.write(folder.resolve("users"), contents);
  }

  @Test
  void nothingWorksUntilTheRightPasswordIsGiven() throws IOException {
    String users = "ann:two words\nbob:" + PasswordHash.of("secret", 1000).encoded();
    try (var server = new TestServer("-Y", file(users.getBytes(UTF_8)).toString(), "-I", "1k")) {
      Wire ann = server.connect();
      assertThat(ann.logIn("ann two words")).isEqualTo("STORED");
      assertThat(ann.ask("get auth|" + Wire.set("k", "v"))).isEqualTo("END|STORED");

      Wire stranger = server.connect();
      stranger.send(
          "get k j\r\nflush_all noreply\r\nmg k v\r\nset k 0 0 2000\r\n"
              + "x".repeat(2000)
              + "\r\n");
      for (int i = 0; i < 4; i++) {
        assertThat(stranger.line()).isEqualTo("CLIENT_ERROR unauthenticated");
      }
      for (String wrong : List.of("ann two", "eve secret", "bob two words", "bob ")) {
        assertThat(stranger.logIn(wrong)).isEqualTo("CLIENT_ERROR authentication failure");
      }
      assertThat(stranger.logIn("ann")).isEqualTo("CLIENT_ERROR bad authentication token format");

      assertThat(stranger.ask(Wire.set("x", "bob secret") + "|get k"))
          .isEqualTo("STORED|VALUE k 0 1|v|END");
      assertThat(ann.stat("auth_errors")).isEqualTo(4);
    }
  }

  @Test
  void oneHostsGuessesDoNotCrowdOutAnotherHostsLogins() throws Exception {
    String users = "bob:" + PasswordHash.of("secret", 100_000).encoded();
    try (var logins =
        new Authenticator(new PasswordFile(file(users.getBytes(UTF_8))), new FakeClock())) {
      byte[] bob = "bob".getBytes(UTF_8);
      var guesses =
          IntStream.range(0, 300)
              .mapToObj(i -> logins.check(bob, ("guess" + i).getBytes(UTF_8), "bad"))
              .toList();
      var pool =
          IntStream.range(0, 50)
              .mapToObj(i -> logins.check(bob, "secret".getBytes(UTF_8), "good"))
              .toList();

      assertThat(guesses.stream().filter(CompletableFuture::isCompletedExceptionally).count())
          .isGreaterThan(250);
      assertThat(pool).allMatch(CompletableFuture::join);
    }
  }

  @Test
  void repeatedFailuresWaitLongerAndAreForgotten() throws IOException {
    var clock = new FakeClock();
    try (var logins = new Authenticator(new PasswordFile(file("a:b".getBytes(UTF_8))), clock)) {
      assertThat(LongStream.range(0, 9).map(i -> logins.nextDelayMillis("host")))
          .containsExactly(25L, 50L, 100L, 200L, 400L, 800L, 1600L, 2000L, 2000L);
      assertThat(logins.nextDelayMillis("other")).isEqualTo(25);
      clock.advanceSeconds(60);
      assertThat(logins.nextDelayMillis("host")).isEqualTo(25);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsAFileAsEditorsSaveIt(String charset) throws IOException {
    var passwords =
        new PasswordFile(
            file("\uFEFFzoë:pa:ss\r\n\r\n# staff\rbob:x \r\n".getBytes(Charset.forName(charset))));

    assertThat(passwords.isKnown("zoë".getBytes(UTF_8), "pa:ss".getBytes(UTF_8))).isTrue();
    assertThat(passwords.isKnown("bob".getBytes(UTF_8), "x".getBytes(UTF_8))).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "'',has no users",
    "'a:b\nsecret',Line 2",
    "a:,Line 1",
    "a b:secret,white space",
    "a:$pbkdf2-sha256$1$x,damaged hash",
    "zoë:secret,not UTF-8"
  })
  void aBadFileStopsTheStartWithoutQuotingAPassword(String contents, String cause)
      throws IOException {
    String path = file(contents.getBytes(ISO_8859_1)).toString();

    assertThatThrownBy(() -> new TestServer("-Y", path))
        .hasMessageContaining(cause)
        .hasMessageNotContaining("secret");
    assertThatThrownBy(() -> new TestServer("-Y", path + "-missing"))
        .hasMessageContaining("no such file");
  }
}
