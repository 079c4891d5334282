package dev.brine.client.internal.net;

import static java.util.Objects.requireNonNull;

import io.netty.channel.DefaultEventLoop;
import io.netty.channel.EventLoop;
import io.netty.channel.nio.NioEventLoopGroup;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * An event loop and the thread that runs it. The client keeps to the API that Netty 4.1 and 4.2
 * share, since the application chooses the version.
 */
record IoThread(EventLoop loop, Thread thread) {

  static IoThread start(ThreadFactory threads) {
    EventLoop loop = requireNonNull(new LoopMaker(threads).made);
    return new IoThread(loop, CompletableFuture.supplyAsync(Thread::currentThread, loop).join());
  }

  /**
   * In Netty 4.1 only a group can make a loop. But the end of a group's member starts Netty's
   * global executor thread, which would outlive the client. So the group keeps a loop that never
   * runs.
   */
  @SuppressWarnings("deprecation") // Its successor is missing from 4.1.
  private static final class LoopMaker extends NioEventLoopGroup {
    /** Set from the superclass's constructor, so an initializer would erase it. */
    private @Nullable EventLoop made;

    LoopMaker(ThreadFactory threads) {
      super(1, threads);
    }

    @Override
    protected EventLoop newChild(Executor executor, Object... arguments) throws Exception {
      made = super.newChild(executor, arguments);
      return new DefaultEventLoop(executor);
    }
  }
}
