package dev.brine.client.internal.command;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.brine.client.CasResult;
import dev.brine.client.CasValue;
import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.OperationTimeoutException;
import dev.brine.client.internal.command.BulkWrite.Write;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import dev.brine.protocol.LeaseFlags;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import dev.brine.protocol.reply.Reply.MetaCode;
import dev.brine.protocol.reply.Reply.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;

/** The operations that name their keys. All but {@link #markStale} are classic commands. */
public final class KeyCommands {
  /** A second round takes a counter that was made and gone again between two requests. */
  private static final int MAX_COUNTER_ROUNDS = 8;

  private final Sender sender;
  private final Function<byte[], Node> nodeOf;

  public KeyCommands(Sender sender) {
    this.sender = sender;
    this.nodeOf = sender.cluster()::nodeOf;
  }

  /** Sends single commands to one node, whichever owns their keys. */
  public KeyCommands(Sender sender, Node node) {
    this.sender = sender;
    this.nodeOf = key -> node;
  }

  /** Returns a request that any server or proxy answers. */
  public static Request<?> probe() {
    // The key varies, since behind a proxy one key might always lead to a frozen server.
    byte[] key = Keys.encode("brine-probe-" + ThreadLocalRandom.current().nextInt(1 << 16));
    return new GetRequest<>("get", key, Optional::of);
  }

  public CompletableFuture<Optional<Encoded>> get(String key) {
    return retrieve("get", key, LeaseContent::unlessLease);
  }

  /** As {@link #get}, without the flags. */
  public CompletableFuture<Optional<byte[]>> getBytes(String key) {
    return retrieve(
        "get",
        key,
        item ->
            LeaseFlags.isLease(item.clientFlags()) ? Optional.empty() : Optional.of(item.data()));
  }

  /** Reads a key of the client's own, which the listener is to count as no hit or miss. */
  public CompletableFuture<Optional<Encoded>> getUncounted(String key) {
    byte[] bytes = Keys.encode(key);
    return send(bytes, new GetRequest<>("get", bytes, LeaseContent::unlessLease));
  }

  public CompletableFuture<Optional<Encoded>> getAndTouch(String key, Duration ttl) {
    return retrieve("gat " + Exptime.of(ttl), key, LeaseContent::unlessLease);
  }

  public CompletableFuture<Optional<CasValue<Encoded>>> getWithCas(String key) {
    return retrieve(
        "gets",
        key,
        item ->
            LeaseContent.unlessLease(item)
                .map(value -> new CasValue<>(value, item.cas().orElseThrow())));
  }

  public CompletableFuture<Void> set(String key, Encoded value, Duration ttl) {
    byte[] bytes = Keys.encode(key);
    return send(bytes, setRequest(storage("set", bytes, Exptime.of(ttl), value, "")));
  }

  public CompletableFuture<Void> setAll(Map<String, Encoded> values, Duration ttl) {
    int exptime = Exptime.of(ttl);
    var writes = new ArrayList<Write>();
    values.forEach(
        (key, value) -> {
          byte[] bytes = Keys.encode(key);
          writes.add(new Write(bytes, storage("set", bytes, exptime, value, "")));
        });
    return BulkWrite.start(sender, writes, KeyCommands::setRequest);
  }

  public CompletableFuture<Boolean> add(String key, Encoded value, Duration ttl) {
    return storeIf("add", key, Exptime.of(ttl), value);
  }

  public CompletableFuture<Boolean> replace(String key, Encoded value, Duration ttl) {
    return storeIf("replace", key, Exptime.of(ttl), value);
  }

  public CompletableFuture<Boolean> append(String key, Encoded value) {
    return storeIf("append", key, 0, value);
  }

  public CompletableFuture<Boolean> prepend(String key, Encoded value) {
    return storeIf("prepend", key, 0, value);
  }

  public CompletableFuture<CasResult> cas(String key, Encoded value, Duration ttl, long cas) {
    byte[] bytes = Keys.encode(key);
    byte[] wire = storage("cas", bytes, Exptime.of(ttl), value, " " + Long.toUnsignedString(cas));
    return send(bytes, new OneReplyRequest<>(wire, KeyCommands::casResult));
  }

  public CompletableFuture<OptionalLong> incr(String key, long delta) {
    return count("incr", key, delta);
  }

  public CompletableFuture<OptionalLong> decr(String key, long delta) {
    return count("decr", key, delta);
  }

  public CompletableFuture<Long> incrOrAdd(String key, long delta, long initial, Duration ttl) {
    requireNonNull(ttl, "ttl");
    requireNotNegative("initial value", initial);
    return Futures.map(
        countOrAdd(key, delta, initial, ttl, MAX_COUNTER_ROUNDS), Futures.IN_PLACE, sum -> sum);
  }

  private CompletableFuture<Long> countOrAdd(
      String key, long delta, long initial, Duration ttl, int roundsLeft) {
    if (roundsLeft == 0) {
      String problem = "the counter vanished " + MAX_COUNTER_ROUNDS + " times in a row";
      throw new OperationTimeoutException(nodeOf.apply(Keys.encode(key)).name(), problem, false);
    }
    return incr(key, delta)
        .thenCompose(
            sum ->
                sum.isPresent()
                    ? completedFuture(sum.getAsLong())
                    : add(key, new Encoded(Long.toString(initial).getBytes(US_ASCII), 0), ttl)
                        .thenCompose(
                            added ->
                                added
                                    ? completedFuture(initial)
                                    : countOrAdd(key, delta, initial, ttl, roundsLeft - 1)));
  }

  public CompletableFuture<Boolean> touch(String key, Duration ttl) {
    byte[] bytes = Keys.encode(key);
    byte[] wire = Wire.line("touch", bytes, " " + Exptime.of(ttl));
    return send(bytes, OneReplyRequest.yesOrNo(wire, Status.TOUCHED, Status.NOT_FOUND));
  }

  public CompletableFuture<Boolean> delete(String key) {
    byte[] bytes = Keys.encode(key);
    return send(bytes, deleteRequest(Wire.line("delete", bytes, "")));
  }

  public CompletableFuture<Void> deleteAll(Collection<String> keys) {
    List<Write> writes =
        keys.stream()
            .map(Keys::encode)
            .map(key -> new Write(key, Wire.line("delete", key, "")))
            .toList();
    return BulkWrite.start(sender, writes, KeyCommands::deleteRequest);
  }

  public CompletableFuture<Boolean> markStale(String key) {
    byte[] bytes = Keys.encode(key);
    return Futures.map(
        send(bytes, MetaRequests.delete(bytes, " I")),
        Futures.IN_PLACE,
        reply -> reply.code() == MetaCode.HD);
  }

  <T> CompletableFuture<Optional<T>> retrieve(
      String command, String key, Function<Reply.Value, Optional<T>> reader) {
    byte[] bytes = Keys.encode(key);
    var request = new GetRequest<>(command, bytes, reader);
    return sender.read(nodeOf.apply(bytes), request, 1, value -> value.isPresent() ? 1 : 0);
  }

  private <T> CompletableFuture<T> send(byte[] key, Request<T> request) {
    return sender.send(nodeOf.apply(key), request);
  }

  private CompletableFuture<Boolean> storeIf(
      String command, String key, int exptime, Encoded value) {
    byte[] bytes = Keys.encode(key);
    byte[] wire = storage(command, bytes, exptime, value, "");
    return send(bytes, OneReplyRequest.yesOrNo(wire, Status.STORED, Status.NOT_STORED));
  }

  private CompletableFuture<OptionalLong> count(String command, String key, long delta) {
    requireNotNegative("delta of " + command, delta);
    byte[] bytes = Keys.encode(key);
    byte[] wire = Wire.line(command, bytes, " " + delta);
    return send(bytes, new OneReplyRequest<>(wire, KeyCommands::counter));
  }

  private static void requireNotNegative(String what, long number) {
    if (number < 0) {
      throw new IllegalArgumentException(
          "The " + what + " is " + number + ", and must not be negative.");
    }
  }

  private static Request<Void> setRequest(byte[] wire) {
    return OneReplyRequest.expecting(wire, Status.STORED);
  }

  private static Request<Boolean> deleteRequest(byte[] wire) {
    return OneReplyRequest.yesOrNo(wire, Status.DELETED, Status.NOT_FOUND);
  }

  private static byte[] storage(
      String command, byte[] key, int exptime, Encoded value, String moreArguments) {
    long flags = Integer.toUnsignedLong(value.flags());
    String arguments = " " + flags + " " + exptime + " " + value.bytes().length + moreArguments;
    return Wire.lineAndData(command, key, arguments, value.bytes());
  }

  private static CasResult casResult(Reply reply) throws MalformedReplyException {
    if (reply instanceof Status status) {
      return switch (status) {
        case STORED -> CasResult.STORED;
        case EXISTS -> CasResult.CHANGED;
        case NOT_FOUND -> CasResult.MISSING;
        default -> throw Request.unexpected(reply);
      };
    }
    throw Request.unexpected(reply);
  }

  private static OptionalLong counter(Reply reply) throws MalformedReplyException {
    if (reply instanceof Reply.Counter counter) {
      return OptionalLong.of(counter.value());
    }
    if (reply != Status.NOT_FOUND) {
      throw Request.unexpected(reply);
    }
    return OptionalLong.empty();
  }
}
