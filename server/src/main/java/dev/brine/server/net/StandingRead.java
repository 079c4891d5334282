package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.channel.Channel;
import io.netty.channel.IoEvent;
import io.netty.channel.IoHandle;
import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.uring.IoUringIoEvent;
import io.netty.channel.uring.IoUringIoHandle;
import io.netty.channel.uring.IoUringIoOps;
import io.netty.channel.uring.IoUringSocketChannel;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;

/**
 * Turns the reads of a client that waits for its replies into one multishot receive, which spares
 * the kernel setting up a wait for each request. A client that streams keeps Netty's single reads,
 * as those take in no more than was asked for.
 *
 * <p>Netty 4.2.21's own multishot mode is for all channels or none, and renews a receive that ends
 * even if reading is paused. So that mode is off. This sits between a channel and the ring, and
 * presents a receive's last completion as that of a single read.
 */
@SuppressWarnings("try") // Netty's interface lets close() throw anything.
final class StandingRead extends ForwardingIoHandle implements IoUringIoHandle {
  /** It starts once the socket has been emptied so many times, with no long burst. */
  static final int CALM_READS = 32;

  private static final int MAX_BURST_BYTES = 64 << 10;

  private static final AttributeKey<StandingRead> KEY = AttributeKey.valueOf("standing read");

  // From Linux's headers.
  private static final byte OP_POLL_ADD = 6;
  private static final byte OP_ASYNC_CANCEL = 14;
  private static final byte OP_RECV = 27;
  private static final byte SQE_BUFFER_SELECT = 1 << 5;
  private static final short RECV_MULTISHOT = 1 << 1;
  private static final int CQE_MORE = 1 << 1;
  private static final int CQE_SOCK_NONEMPTY = 1 << 2;
  private static final int POLLRDHUP = 0x2000;
  private static final int CANCELED = -125;

  private enum State {
    OFF,
    STANDING,
    /** Input that the kernel has taken already is still to come. */
    CANCELLING
  }

  private final StandingReads all;
  private final IoUringSocketChannel channel;
  private @Nullable IoRegistration ring;
  private State state = State.OFF;
  private long receiveId;
  private int calmReads;

  /** What has come since the socket was last empty. */
  private long burstBytes;

  StandingRead(StandingReads all, IoUringSocketChannel channel, IoHandle netty) {
    super(netty);
    this.all = all;
    this.channel = channel;
    channel.attr(KEY).set(this);
  }

  /** Has a channel go back to single reads for a while. True if it has done so. */
  static boolean end(Channel channel) {
    StandingRead read = channel.attr(KEY).get();
    if (read != null) {
      read.cancel();
    }
    return !isUnderWay(channel);
  }

  static boolean isUnderWay(Channel channel) {
    StandingRead read = channel.attr(KEY).get();
    return read != null && read.state != State.OFF;
  }

  /** Returns the registration that the channel is to use. */
  IoRegistration intercept(IoRegistration registration) {
    ring = registration;
    return new ForwardingRegistration(registration) {
      @Override
      public long submit(IoOps ops) {
        return calmReads == CALM_READS && ops instanceof IoUringIoOps read && isIntoRing(read)
            ? start(read)
            : super.submit(ops);
      }
    };
  }

  private static boolean isIntoRing(IoUringIoOps ops) {
    return (RingInternals.flagsOf(ops) & SQE_BUFFER_SELECT) != 0;
  }

  private long start(IoUringIoOps single) {
    if (!all.admit(this)) {
      return requireNonNull(ring).submit(single);
    }
    state = State.STANDING;
    receiveId =
        submit(
            OP_RECV,
            SQE_BUFFER_SELECT,
            RECV_MULTISHOT,
            channel.fd().intValue(),
            0,
            RingInternals.userDataOf(single),
            Transport.BUFFER_GROUP);
    return receiveId;
  }

  void cancel() {
    calmReads = 0;
    if (state == State.STANDING) {
      moveTo(State.CANCELLING);
      submit(OP_ASYNC_CANCEL, (byte) 0, (short) 0, -1, receiveId, OP_RECV, (short) 0);
    }
  }

  private void moveTo(State next) {
    state = next;
    all.remove(this);
  }

  @CanIgnoreReturnValue
  private long submit(
      byte op, byte flags, short options, int fd, long address, long userData, short group) {
    return requireNonNull(ring)
        .submit(
            new IoUringIoOps(
                op, flags, options, fd, 0, address, 0, 0, userData, group, (short) 0, 0, 0));
  }

  @Override
  public void handle(IoRegistration registration, IoEvent event) {
    IoUringIoEvent completion = (IoUringIoEvent) event;
    if (completion.opcode() == OP_RECV) {
      complete(registration, completion);
      return;
    } else if (completion.opcode() == OP_POLL_ADD && isHangUp(completion.res())) {
      // The kernel may not tell a multishot receive of a reset that comes right behind data.
      cancel();
    }
    super.handle(registration, event);
  }

  private static boolean isHangUp(int pollResult) {
    return pollResult > 0 && (pollResult & POLLRDHUP) != 0;
  }

  private void complete(IoRegistration registration, IoUringIoEvent completion) {
    boolean wasUnderWay = state != State.OFF;
    boolean emptiedSocket = (completion.flags() & CQE_SOCK_NONEMPTY) == 0;
    if (wasUnderWay) {
      boolean goesOn = (completion.flags() & CQE_MORE) != 0;
      RingInternals.expectMoreCompletions(channel, goesOn);
      if (!goesOn) {
        moveTo(State.OFF);
      }
      all.cancelAllIfOverBudget();
    }
    noteRead(completion.res(), emptiedSocket);
    super.handle(registration, completion);
    // Netty waits for more input to end its round of reads, and none may come.
    if (wasUnderWay && completion.res() == CANCELED && channel.isActive()) {
      channel.pipeline().fireChannelReadComplete();
    } else if (wasUnderWay && !emptiedSocket) {
      channel.flush();
    }
  }

  private void noteRead(int result, boolean emptiedSocket) {
    burstBytes += Math.max(0, result);
    if (result <= 0 || burstBytes > MAX_BURST_BYTES) {
      cancel();
    } else if (emptiedSocket) {
      calmReads = Math.min(CALM_READS, calmReads + 1);
    }
    burstBytes = emptiedSocket ? 0 : burstBytes;
  }

  @Override
  public void unregistered() {
    all.remove(this);
    super.unregistered();
  }
}
