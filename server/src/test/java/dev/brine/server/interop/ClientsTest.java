package dev.brine.server.interop;

import static org.assertj.core.api.Assertions.assertThat;

import com.spotify.folsom.ConnectFuture;
import com.spotify.folsom.MemcacheClient;
import com.spotify.folsom.MemcacheClientBuilder;
import com.spotify.folsom.MemcacheStatus;
import dev.brine.server.testing.Program;
import dev.brine.server.testing.TestServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import net.spy.memcached.BinaryConnectionFactory;
import net.spy.memcached.CASResponse;
import net.spy.memcached.DefaultConnectionFactory;
import net.spy.memcached.MemcachedClient;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("interop")
class ClientsTest {
  private static final String SCRIPTS = "src/test/interop/";

  @AutoClose private final TestServer server = new TestServer();
  private final String port = "" + server.port();

  @Test
  void memccapablePassesAllItsTests() throws Exception {
    String output = Program.run("memccapable", "-h", "127.0.0.1", "-p", port);

    assertThat(output.lines().filter(line -> line.endsWith("[pass]"))).hasSize(54);
  }

  @ParameterizedTest
  @ValueSource(strings = {"pymemcache", "python-memcached", "pylibmc", "pylibmc-binary"})
  void python(String library) throws Exception {
    assertThat(Program.run("/usr/bin/python3", SCRIPTS + "clients.py", library, port))
        .endsWith("ok\n");
  }

  @Test
  void php() throws Exception {
    assertThat(Program.run("php", SCRIPTS + "client.php", port)).isEqualTo("ok\n");
  }

  @Test
  void phpSessionsWithTheStockSettings() throws Exception {
    assertThat(Program.run("php", SCRIPTS + "session.php", port)).isEqualTo("ok\n");
  }

  @Test
  void dalli() throws Exception {
    assertThat(Program.run("ruby", SCRIPTS + "dalli.rb", port)).endsWith("ok\n");
  }

  @Test
  void djangoWithPylibmc() throws Exception {
    assertThat(Program.run("/usr/bin/python3", SCRIPTS + "django_cache.py", port)).endsWith("ok\n");
  }

  @Test
  void pythonBinaryMemcachedWithALogin(@TempDir Path folder) throws Exception {
    try (var guarded =
        new TestServer("-Y", Files.writeString(folder.resolve("users"), "ann:secret").toString())) {
      assertThat(Program.run("/usr/bin/python3", SCRIPTS + "binary_login.py", "" + guarded.port()))
          .endsWith("ok\n");
    }
  }

  @Test
  void memcachedTool() throws Exception {
    server.connect().ask("set one 0 0 1|1|set two 0 0 1|2");
    String tool = "/usr/share/memcached/scripts/memcached-tool";

    assertThat(Program.run(tool, "127.0.0.1:" + port, "display"))
        .containsPattern("\\n +1 +20B +\\d+s +1 +2 +no ");
    assertThat(Program.run(tool, "127.0.0.1:" + port, "dump"))
        .contains("add one 0 0 1", "add two 0 0 1");
  }

  @Test
  void telnet() throws Exception {
    assertThat(Program.run("expect", SCRIPTS + "telnet.exp", port)).contains("VALUE greeting 0 5");
  }

  @Test
  void memcstatAndMemcdump() throws Exception {
    server.connect().ask("set one 0 0 1|1|set two 0 9 1|2");

    assertThat(Program.run("memcstat", "--servers=127.0.0.1:" + port))
        .contains("curr_items: 2", "version: 1.6.18");
    assertThat(Program.run("memcdump", "--servers=127.0.0.1:" + port).lines())
        .containsExactlyInAnyOrder("one", "two");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void spymemcached(boolean binary) throws Exception {
    var client =
        new MemcachedClient(
            binary ? new BinaryConnectionFactory() : new DefaultConnectionFactory(),
            List.of(new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port())));
    try {
      assertThat(client.set("k", 60, "v").get()).isTrue();
      assertThat(client.cas("k", client.gets("k").getCas(), "w")).isEqualTo(CASResponse.OK);
      assertThat(client.getBulk("k", "none")).isEqualTo(Map.of("k", "w"));
      assertThat(List.of(client.incr("n", 2, 40), client.incr("n", 2))).containsExactly(40L, 42L);
      assertThat(client.delete("k").get()).isTrue();
      assertThat(client.getStats().values().iterator().next()).containsEntry("curr_items", "1");
    } finally {
      client.shutdown();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void folsom(boolean binary) throws Exception {
    var builder = MemcacheClientBuilder.newStringClient().withAddress("127.0.0.1", server.port());
    MemcacheClient<String> client = binary ? builder.connectBinary() : builder.connectAscii();
    try {
      ConnectFuture.connectFuture(client).toCompletableFuture().get();
      assertThat(client.set("k", "v", 60).toCompletableFuture().get()).isEqualTo(MemcacheStatus.OK);
      long cas = client.casGet("k").toCompletableFuture().get().getCas();
      assertThat(client.set("k", "w", 60, cas).toCompletableFuture().get())
          .isEqualTo(MemcacheStatus.OK);
      assertThat(client.set("k", "x", 60, cas).toCompletableFuture().get())
          .isEqualTo(MemcacheStatus.KEY_EXISTS);
      assertThat(client.get(List.of("k", "none")).toCompletableFuture().get())
          .containsExactly("w", null);
    } finally {
      client.shutdown();
    }
  }
}
