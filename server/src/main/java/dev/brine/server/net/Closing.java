package dev.brine.server.net;

import dev.brine.server.security.HeldRecord;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.DuplexChannel;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Ends a connection so that its client gets every reply. */
@SuppressWarnings("FutureReturnValueIgnored") // Failures arrive at exceptionCaught.
final class Closing {
  /** Closing over unread input resets the connection, which can destroy the last reply. */
  private static final int LINGER_SECONDS = 1;

  private final Channel channel;
  private final Inbox inbox;
  private final Outbox outbox;
  private final boolean encrypts;
  private final Runnable whenAllIsSent;
  private @Nullable HeldRecord heldRecord;
  private boolean isUnderWay;

  Closing(Channel channel, Inbox inbox, Outbox outbox, boolean encrypts, Runnable whenAllIsSent) {
    this.channel = channel;
    this.inbox = inbox;
    this.outbox = outbox;
    this.encrypts = encrypts;
    this.whenAllIsSent = whenAllIsSent;
  }

  void hold(HeldRecord record) {
    heldRecord = record;
  }

  /** For a connection that has served all its input. The record goes on after the last reply. */
  void releaseHeldRecord() {
    HeldRecord record = heldRecord;
    if (record != null && !outbox.holdsBack()) {
      heldRecord = null;
      outbox.whenSent(record::release);
    }
  }

  /** For a connection that will make no more replies. To be repeated while any are held back. */
  void closeAfterReplies() {
    if (!isUnderWay && !outbox.holdsBack()) {
      isUnderWay = true;
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> linger());
    }
  }

  private void linger() {
    whenAllIsSent.run();
    if (!inbox.hasEnded()
        && !encrypts
        && channel.isActive()
        && channel instanceof DuplexChannel duplex) {
      duplex.shutdownOutput();
      channel.eventLoop().schedule(() -> channel.close(), LINGER_SECONDS, TimeUnit.SECONDS);
    } else {
      channel.close();
    }
  }

  /** Past any TLS handler, and without the unsent replies. */
  void closeAtOnce() {
    ChannelHandlerContext first = channel.pipeline().firstContext();
    if (first != null) {
      first.close();
    }
  }
}
