package dev.brine.client.testing;

import dev.brine.server.cli.BrineServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The servers that the shared suites run against. Both take memcached's flags. */
public enum Backend {
  BRINE {
    @Override
    TestServer launch(int port, List<String> flags) throws IOException {
      var arguments = new ArrayList<>(List.of("-p", "" + port));
      arguments.addAll(flags);
      BrineServer server = BrineServer.start(arguments.toArray(String[]::new));
      return new TestServer(server.port(), server::close);
    }
  },

  MEMCACHED {
    @Override
    TestServer launch(int port, List<String> flags) throws IOException {
      int chosen = port == 0 ? Programs.freePort() : port;
      var command = new ArrayList<>(List.of("memcached", "-l", "127.0.0.1", "-p", "" + chosen));
      command.addAll(List.of("-u", System.getProperty("user.name")));
      command.addAll(flags);
      return Programs.serve(chosen, command);
    }
  };

  abstract TestServer launch(int port, List<String> flags) throws IOException;

  public TestServer start(String... flags) throws IOException {
    return startOn(0, flags);
  }

  public TestServer startOn(int port, String... flags) throws IOException {
    var all = new ArrayList<>(List.of("-t", "1"));
    all.addAll(List.of(flags));
    return launch(port, all);
  }
}
