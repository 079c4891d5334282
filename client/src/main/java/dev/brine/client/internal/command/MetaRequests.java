package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Request;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import dev.brine.protocol.reply.Reply.MetaCode;
import dev.brine.protocol.reply.Reply.MetaFlags;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;

/** The meta commands that leases and TTL-keeping updates are made of. */
final class MetaRequests {
  private MetaRequests() {}

  /**
   * An item with all that {@code mg} tells of it.
   *
   * @param secondsLeft -1 if it does not expire
   * @param vivified whether it is the empty stand-in that another client's {@code mg N} makes
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared, and the array has one owner.
  record Item(
      byte[] data, int clientFlags, long cas, long secondsLeft, boolean stale, boolean vivified) {

    /** Returns whether this stands in for a value that someone is loading. */
    boolean isLease() {
      return vivified || Lease.isMark(clientFlags);
    }
  }

  static Request<Optional<Item>> get(byte[] key) {
    return new OneReplyRequest<>(Wire.line("mg", key, " k f c t v"), reply -> item(key, reply));
  }

  /** Its result is the new cas, or empty if the condition among the flags did not hold. */
  static Request<OptionalLong> set(byte[] key, byte[] data, String flags) {
    byte[] wire = Wire.lineAndData("ms", key, " " + data.length + " c" + flags, data);
    return new OneReplyRequest<>(wire, MetaRequests::newCas);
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
            meta.data(),
            clientFlags,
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
