package dev.brine.client.internal.net;

import io.netty.channel.EventLoop;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;

/**
 * An event loop and the thread that runs it. It belongs to no group, because the end of a group
 * starts Netty's global executor thread, which would outlive the client.
 */
record IoThread(EventLoop loop, Thread thread) {

  static IoThread start(ThreadFactory threads) {
    var loop = new SingleThreadIoEventLoop(null, threads, NioIoHandler.newFactory());
    return new IoThread(loop, CompletableFuture.supplyAsync(Thread::currentThread, loop).join());
  }
}
