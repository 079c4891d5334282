package dev.brine.client.internal.command;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import dev.brine.protocol.reply.Reply.MetaCode;
import dev.brine.protocol.reply.Reply.MetaFlags;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/** The meta commands that leases and TTL-keeping updates are made of. */
final class MetaRequests {
  private MetaRequests() {}

  static CompletableFuture<Optional<Item>> read(Sender sender, Node node, byte[] key) {
    Request<Optional<Item>> request =
        new OneReplyRequest<>(Wire.line("mg", key, " k f c t v"), reply -> item(key, reply));
    return sender.read(node, request, 1, item -> item.isEmpty() || item.get().isLease() ? 0 : 1);
  }

  /** Its result is the new cas, or empty if the condition did not hold. */
  static Request<OptionalLong> set(byte[] key, Encoded value, int exptime, String condition) {
    String arguments =
        " "
            + value.bytes().length
            + " c"
            + condition
            + " F"
            + Integer.toUnsignedString(value.flags())
            + " T"
            + exptime;
    return new OneReplyRequest<>(
        Wire.lineAndData("ms", key, arguments, value.bytes()), MetaRequests::newCas);
  }

  static Request<Reply.Meta> delete(byte[] key, String flags) {
    return new OneReplyRequest<>(Wire.line("md", key, flags), MetaRequests::writeOutcome);
  }

  static String ifUnchanged(long cas) {
    return " C" + Long.toUnsignedString(cas);
  }

  private static Optional<Item> item(byte[] key, Reply reply) throws MalformedReplyException {
    if (!(reply instanceof Reply.Meta meta)
        || (meta.code() != MetaCode.VA && meta.code() != MetaCode.EN)) {
      throw Request.unexpected(reply);
    }
    if (meta.code() == MetaCode.EN) {
      return Optional.empty();
    }
    MetaFlags flags = meta.flags();
    if (!Arrays.equals(flags.key(), key)) {
      throw Request.foreignValue();
    }
    int clientFlags = (int) required(flags.clientFlags());
    boolean vivified =
        meta.data().length == 0 && clientFlags == 0 && flags.wonByAnother() && !flags.stale();
    return Optional.of(
        new Item(
            new Encoded(meta.data(), clientFlags),
            required(flags.cas()),
            required(flags.secondsLeft()),
            flags.stale(),
            vivified));
  }

  private static OptionalLong newCas(Reply reply) throws MalformedReplyException {
    Reply.Meta meta = writeOutcome(reply);
    return meta.code() == MetaCode.HD
        ? OptionalLong.of(required(meta.flags().cas()))
        : OptionalLong.empty();
  }

  private static Reply.Meta writeOutcome(Reply reply) throws MalformedReplyException {
    if (reply instanceof Reply.Meta meta
        && meta.code() != MetaCode.VA
        && meta.code() != MetaCode.EN) {
      return meta;
    }
    throw Request.unexpected(reply);
  }

  private static long required(OptionalLong flag) throws MalformedReplyException {
    return flag.orElseThrow(
        () -> new MalformedReplyException("a meta reply without a flag that was asked for"));
  }
}
