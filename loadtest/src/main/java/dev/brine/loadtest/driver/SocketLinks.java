package dev.brine.loadtest.driver;

import dev.brine.loadtest.LoadTestException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Plain sockets on one selector. */
final class SocketLinks implements Links {
  private final List<SocketChannel> channels = new ArrayList<>();
  private final List<SocketLink> links = new ArrayList<>();
  private final List<SocketLink> ready = new ArrayList<>();
  private final Consumer<SelectionKey> noteReady = this::noteReady;
  private final Selector selector;

  SocketLinks(Target target, Wiring wiring, int count) {
    InetSocketAddress address = target.resolve();
    try {
      selector = Selector.open();
    } catch (IOException e) {
      throw new LoadTestException("Cannot open a selector", e);
    }
    try {
      while (links.size() < count) {
        SocketChannel channel = SocketChannel.open();
        channels.add(channel);
        channel.socket().connect(address, (int) wiring.timeout().toMillis());
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
        SelectionKey registration = channel.register(selector, SelectionKey.OP_READ);
        SocketLink link = new SocketLink(target, registration, wiring.depth());
        registration.attach(link);
        links.add(link);
      }
    } catch (IOException e) {
      close();
      throw new LoadTestException("Cannot connect to " + target, e);
    }
  }

  @Override
  public List<SocketLink> all() {
    return links;
  }

  @Override
  public boolean poll(Tally tally, Consumer<Link> onReplies) {
    ready.clear();
    try {
      selector.selectNow(noteReady);
    } catch (IOException e) {
      throw new LoadTestException("Cannot poll the connections", e);
    }
    for (int i = 0; i < ready.size(); i++) {
      ready.get(i).onReady(tally);
      onReplies.accept(ready.get(i));
    }
    return !ready.isEmpty();
  }

  private void noteReady(SelectionKey key) {
    ready.add((SocketLink) key.attachment());
  }

  @Override
  public void close() {
    try {
      selector.close();
      for (SocketChannel channel : channels) {
        channel.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
