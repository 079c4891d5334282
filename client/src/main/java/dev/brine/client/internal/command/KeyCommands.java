package dev.brine.client.internal.command;

import dev.brine.client.CasResult;
import dev.brine.client.CasValue;
import dev.brine.client.internal.net.Request;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import dev.brine.protocol.reply.Reply.MetaCode;
import dev.brine.protocol.reply.Reply.Status;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/** The operations that are one command on one key. All but {@link #markStale} are classic. */
public final class KeyCommands {
  private final Sender sender;

  public KeyCommands(Sender sender) {
    this.sender = sender;
  }

  public CompletableFuture<Optional<byte[]>> get(String key) {
    return retrieve("get", key);
  }

  public CompletableFuture<Optional<byte[]>> getAndTouch(String key, Duration ttl) {
    return retrieve("gat " + Exptime.of(ttl), key);
  }

  public CompletableFuture<Optional<CasValue<byte[]>>> getWithCas(String key) {
    byte[] bytes = Keys.encode(key);
    return sender.send(
        bytes,
        new GetRequest<>(
            "gets",
            bytes,
            item ->
                Lease.visibleData(item)
                    .map(data -> new CasValue<>(data, item.cas().orElseThrow()))));
  }

  public CompletableFuture<Void> set(String key, byte[] value, Duration ttl) {
    byte[] bytes = Keys.encode(key);
    byte[] wire = storage("set", bytes, Exptime.of(ttl), value);
    return sender.send(bytes, OneReplyRequest.expecting(wire, Status.STORED));
  }

  public CompletableFuture<Boolean> add(String key, byte[] value, Duration ttl) {
    return storeIf("add", key, Exptime.of(ttl), value);
  }

  public CompletableFuture<Boolean> replace(String key, byte[] value, Duration ttl) {
    return storeIf("replace", key, Exptime.of(ttl), value);
  }

  public CompletableFuture<Boolean> append(String key, byte[] value) {
    return storeIf("append", key, 0, value);
  }

  public CompletableFuture<Boolean> prepend(String key, byte[] value) {
    return storeIf("prepend", key, 0, value);
  }

  public CompletableFuture<CasResult> cas(String key, byte[] value, Duration ttl, long cas) {
    byte[] bytes = Keys.encode(key);
    String arguments =
        " 0 " + Exptime.of(ttl) + " " + value.length + " " + Long.toUnsignedString(cas);
    byte[] wire = Wire.lineAndData("cas", bytes, arguments, value);
    return sender.send(bytes, new OneReplyRequest<>(wire, KeyCommands::casResult));
  }

  public CompletableFuture<OptionalLong> incr(String key, long delta) {
    return count("incr", key, delta);
  }

  public CompletableFuture<OptionalLong> decr(String key, long delta) {
    return count("decr", key, delta);
  }

  public CompletableFuture<Boolean> touch(String key, Duration ttl) {
    return ifFound("touch", key, " " + Exptime.of(ttl), Status.TOUCHED);
  }

  public CompletableFuture<Boolean> delete(String key) {
    return ifFound("delete", key, "", Status.DELETED);
  }

  public CompletableFuture<Boolean> markStale(String key) {
    byte[] bytes = Keys.encode(key);
    return Futures.map(
        sender.send(bytes, MetaRequests.delete(bytes, " I")),
        Futures.IN_PLACE,
        reply -> reply.code() == MetaCode.HD);
  }

  private CompletableFuture<Optional<byte[]>> retrieve(String command, String key) {
    byte[] bytes = Keys.encode(key);
    return sender.send(bytes, new GetRequest<>(command, bytes, Lease::visibleData));
  }

  private CompletableFuture<Boolean> storeIf(
      String command, String key, int exptime, byte[] value) {
    byte[] bytes = Keys.encode(key);
    byte[] wire = storage(command, bytes, exptime, value);
    return sender.send(bytes, OneReplyRequest.yesOrNo(wire, Status.STORED, Status.NOT_STORED));
  }

  private CompletableFuture<Boolean> ifFound(
      String command, String key, String arguments, Status success) {
    byte[] bytes = Keys.encode(key);
    byte[] wire = Wire.line(command, bytes, arguments);
    return sender.send(bytes, OneReplyRequest.yesOrNo(wire, success, Status.NOT_FOUND));
  }

  private CompletableFuture<OptionalLong> count(String command, String key, long delta) {
    if (delta < 0) {
      throw new IllegalArgumentException(
          "The delta of " + command + " is " + delta + ", and must not be negative.");
    }
    byte[] bytes = Keys.encode(key);
    byte[] wire = Wire.line(command, bytes, " " + delta);
    return sender.send(bytes, new OneReplyRequest<>(wire, KeyCommands::counter));
  }

  private static byte[] storage(String command, byte[] key, int exptime, byte[] value) {
    return Wire.lineAndData(command, key, " 0 " + exptime + " " + value.length, value);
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
