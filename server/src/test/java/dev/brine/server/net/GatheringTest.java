package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.command.interpreter.Lookahead;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Reading;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GatheringTest {
  private final List<String> events = new ArrayList<>();
  private final Queue<Runnable> tasks = new ArrayDeque<>();
  private final Gathering gathering =
      new Gathering(tasks::add, new Lookahead(new Recorder()), new Replies());

  private boolean repliesWait = true;

  private boolean arrive(String input) {
    return gathering.admit(new Client(input), input.length());
  }

  @Test
  void prefetchesEveryKeyBeforeAnyIsServedAndRepliesOnceAllAre() {
    Stream.of("get a\r\n", "set b 0 0 1\r\nx\r\n", "mg c v\r\n", "stats").forEach(this::arrive);
    assertThat(events).isEmpty();

    tasks.remove().run();

    assertThat(events)
        .containsExactly(
            "prefetch [a, b, c, ]", "get", "set", "mg ", "sta", "send", "end", "end", "end", "end");
    assertThat(tasks).isEmpty();
    assertThat(arrive("get d\r\n")).isTrue();
  }

  @Test
  void nobodyWaitsBehindALongInputOrAnEndlessCrowd() {
    arrive("get a\r\n");
    assertThat(arrive("get" + " key".repeat(100))).isFalse();
    assertThat(events).containsExactly("prefetch [a]", "get", "send", "end");

    events.clear();
    IntStream.range(0, 100).forEach(i -> arrive("get " + "k".repeat(252)));
    assertThat(events).filteredOn("get"::equals).hasSize(96);
  }

  @Test
  void aTurnWhoseRepliesCannotWaitEndsBeforeTheNext() {
    repliesWait = false;
    Stream.of("get a\r\n", "mg b v\r\n").forEach(this::arrive);

    tasks.remove().run();

    assertThat(events).containsExactly("prefetch [a, b]", "get", "end", "mg ", "end", "send");
  }

  @Test
  void aQuietLoopSeldomGathers() {
    int gathered = 0;
    for (int i = 0; i < 650; i++) {
      if (arrive("get a\r\n")) {
        gathered++;
        tasks.remove().run();
      }
    }

    assertThat(gathered).isEqualTo(10);
  }

  private final class Replies implements Gathering.Replies {
    @Override
    public boolean holdsLatestTurn() {
      return repliesWait;
    }

    @Override
    public void sendAll() {
      events.add("send");
    }
  }

  private final class Client implements Gathering.Member {
    private final String input;

    Client(String input) {
      this.input = input;
    }

    @Override
    public int peek(byte[] into) {
      System.arraycopy(input.getBytes(US_ASCII), 0, into, 0, input.length());
      return input.length();
    }

    @Override
    public void takeTurn() {
      events.add(input.substring(0, 3));
    }

    @Override
    public void endTurn() {
      events.add("end");
    }
  }

  private final class Recorder implements Accessor {
    private final List<Key> keys = Stream.generate(Key::new).limit(MAX_BATCH).toList();

    @Override
    public Key key(int index) {
      return keys.get(index);
    }

    @Override
    public void prefetch(int count) {
      events.add(
          "prefetch "
              + keys.stream()
                  .limit(count)
                  .map(key -> new String(key.toBytes(), US_ASCII))
                  .toList());
    }

    @Override
    public void prepare(int count, long nowMillis) {
      throw new AssertionError("A gathering runs no command itself");
    }

    @Override
    public Reading read(int index) {
      return open(index);
    }

    @Override
    public Entry open(int index) {
      throw new AssertionError("A gathering runs no command itself");
    }
  }
}
