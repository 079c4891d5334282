package dev.brine.loadtest.driver;

import static java.util.Objects.requireNonNull;

import dev.brine.client.AsyncBrineClient;
import dev.brine.client.BrineClient;
import dev.brine.client.BrineClientBuilder;
import dev.brine.client.Cache;
import dev.brine.client.PartialResult;
import dev.brine.client.ServerErrorException;
import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.workload.Values;
import dev.brine.server.SetupException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Brine's Java client, one instance per connection. Its threads note the time of each outcome and
 * pass it to the worker, which does the checking.
 */
final class ClientLinks implements Links {
  private final Target target;
  private final List<ClientLink> links = new ArrayList<>();
  private final Queue<Outcome> outcomes = new ConcurrentLinkedQueue<>();

  private record Outcome(
      ClientLink link,
      Request request,
      @Nullable Map<String, byte[]> values,
      @Nullable Throwable failure,
      long nanos) {}

  ClientLinks(Target target, Wiring wiring, int count) {
    this.target = target;
    // The client would start without its server, and then fail every request.
    new SocketLinks(target, wiring, 1).close();
    while (links.size() < count) {
      BrineClientBuilder builder = BrineClient.builder();
      target.access().applyTo(builder);
      links.add(
          new ClientLink(
              builder
                  .timeout(wiring.timeout())
                  .connectTimeout(wiring.timeout())
                  .maxPendingRequests(Integer.MAX_VALUE)
                  .maxPendingBytes(Integer.MAX_VALUE)
                  .connect(target.toString())));
    }
  }

  @Override
  public List<? extends Link> all() {
    return links;
  }

  @Override
  public boolean poll(Tally tally, Consumer<Link> onReplies) {
    // Bounded, since a refilled link could otherwise keep this going for ever.
    int limit = links.stream().mapToInt(Link::inFlight).sum();
    int taken = 0;
    for (Outcome outcome; taken < limit && (outcome = outcomes.poll()) != null; taken++) {
      count(outcome, tally);
      outcome.link().inFlight--;
      onReplies.accept(outcome.link());
    }
    return taken > 0;
  }

  private void count(Outcome outcome, Tally tally) {
    Request request = outcome.request();
    Map<String, byte[]> values = outcome.values();
    if (values == null) {
      Throwable failure = requireNonNull(outcome.failure());
      Throwable cause =
          failure instanceof CompletionException ? requireNonNull(failure.getCause()) : failure;
      if (!(cause instanceof ServerErrorException)) {
        throw new LoadTestException("The client failed on " + target, cause);
      }
      tally.failed(request, SetupException.reason(cause), outcome.nanos());
      return;
    }
    for (int i = 0; i < request.keyCount && !values.isEmpty(); i++) {
      byte[] value = values.get(request.keyText(i));
      if (value != null) {
        tally.value(request, i, value, 0, value.length);
      }
    }
    tally.done(request, outcome.nanos());
  }

  @Override
  public long helperNanos() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    return Arrays.stream(threads.dumpAllThreads(false, false, 0))
        .filter(thread -> thread.getThreadName().startsWith("brine-client"))
        .map(ThreadInfo::getThreadId)
        .mapToLong(threads::getThreadCpuTime)
        .max()
        .orElse(0);
  }

  @Override
  public void close() {
    links.forEach(link -> link.client.close());
  }

  private final class ClientLink implements Link {
    private final BrineClient client;
    private final AsyncBrineClient async;
    private int inFlight;

    ClientLink(BrineClient client) {
      this.client = client;
      this.async = client.async();
    }

    @Override
    public int inFlight() {
      return inFlight;
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Failures go into the queue with the rest.
    public void add(Tally tally, long dueNanos) {
      Request request = new Request();
      tally.script.next(request);
      request.dueNanos = dueNanos;
      inFlight++;
      send(request, tally.script.workload.values())
          .whenComplete(
              (values, failure) ->
                  outcomes.add(new Outcome(this, request, values, failure, System.nanoTime())));
    }

    private CompletableFuture<Map<String, byte[]>> send(Request request, Values values) {
      String key = request.keyText(0);
      Duration ttl =
          request.ttlSeconds == 0 ? Cache.NO_EXPIRY : Duration.ofSeconds(request.ttlSeconds);
      return switch (request.operation) {
        case GET ->
            request.keyCount == 1
                ? async
                    .get(key)
                    .thenApply(found -> found.map(value -> Map.of(key, value)).orElse(Map.of()))
                : async
                    .getAll(
                        IntStream.range(0, request.keyCount).mapToObj(request::keyText).toList())
                    .thenApply(PartialResult::valuesOrThrow);
        case SET ->
            async.set(key, values.bytes(request.keyNumbers[0]), ttl).thenApply(done -> Map.of());
        case DELETE -> async.delete(key).thenApply(found -> Map.of());
        case TOUCH -> async.touch(key, ttl).thenApply(found -> Map.of());
      };
    }

    /** The client writes as soon as it can. */
    @Override
    public void flush() {}
  }
}
