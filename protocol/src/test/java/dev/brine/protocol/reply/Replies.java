package dev.brine.protocol.reply;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Parses a stream into text that tests can compare. */
final class Replies {
  private Replies() {}

  /** Feeds the parser {@code pieceBytes} at a time. A failure is the last entry, after a '!'. */
  static List<String> parse(byte[] stream, int pieceBytes) {
    var parser = new ReplyParser();
    var seen = new ArrayList<String>();
    try {
      for (int at = 0; at < stream.length; at += pieceBytes) {
        var piece = ByteBuffer.wrap(stream, at, Math.min(pieceBytes, stream.length - at));
        for (Reply reply = parser.next(piece); reply != null; reply = parser.next(piece)) {
          seen.add(describe(reply));
        }
        assertThat(piece.hasRemaining()).isFalse();
      }
    } catch (MalformedReplyException e) {
      seen.add("!" + e.getMessage());
    }
    return seen;
  }

  private static String describe(Reply reply) {
    if (reply instanceof Reply.Value value) {
      String cas = value.cas().isPresent() ? " cas " + value.cas().getAsLong() : "";
      return text(value.key()) + "=" + text(value.data()) + " flags " + value.clientFlags() + cas;
    }
    if (reply instanceof Reply.ListedKey key) {
      return text(key.key()) + " of " + key.valueBytes() + " for " + key.secondsLeft();
    }
    if (reply instanceof Reply.Meta meta) {
      Reply.MetaFlags flags = meta.flags();
      var words = new ArrayList<>(List.of(meta.code() + "=" + text(meta.data())));
      if (flags.key() != null) {
        words.add("key " + text(flags.key()));
      }
      flags.cas().ifPresent(cas -> words.add("cas " + cas));
      flags.clientFlags().ifPresent(bits -> words.add("flags " + bits));
      flags.secondsLeft().ifPresent(seconds -> words.add("for " + seconds));
      words.add(flags.stale() + "/" + flags.wonByAnother());
      return String.join(" ", words);
    }
    return reply instanceof Reply.Refusal refusal ? refusal.line() : reply.toString();
  }

  private static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }
}
