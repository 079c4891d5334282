package dev.brine.loadtest.driver;

import dev.brine.loadtest.LoadTestException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Sockets on one selector. */
final class SocketLinks implements Links {

  private final List<SocketLink> links = new ArrayList<>();
  private final List<SocketLink> ready = new ArrayList<>();
  private final Consumer<SelectionKey> noteReady = this::noteReady;
  private final Selector selector;

  SocketLinks(Target target, Wiring wiring, int count) {

    try {
      selector = Selector.open();
    } catch (IOException e) {
      throw new LoadTestException("Cannot open a selector", e);
    }
    try {
      while (links.size() < count) {
        links.add(new SocketLink(target, wiring, selector));
      }
    } catch (RuntimeException e) {
      close();
      throw e;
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
    links.forEach(SocketLink::close);
    try {
      selector.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
