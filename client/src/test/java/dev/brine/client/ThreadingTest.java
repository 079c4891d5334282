package dev.brine.client;

import static dev.brine.client.testing.ScriptedServer.ECHO;
import static dev.brine.client.testing.ScriptedServer.SILENT;
import static dev.brine.client.testing.Waiting.failureOf;
import static dev.brine.client.testing.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.CapturedLog;
import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.ScriptedServer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Callbacks, blocking in the wrong place, interrupts and closing. */
@ExtendWith(LeakCheck.class)
class ThreadingTest {
  private static final Duration LONG = Duration.ofSeconds(15);

  private final Semaphore firstReply = new Semaphore(0);
  private final ScriptedServer server;

  ThreadingTest() throws IOException {
    server =
        new ScriptedServer(
            peer -> {
              firstReply.acquire();
              ECHO.run(peer);
            });
  }

  @AfterEach
  void stopServer() {
    server.close();
  }

  /** Holds the reply back until the callback is attached, so that it cannot run on this thread. */
  private <T> CompletableFuture<T> inCallback(BrineClient client, Supplier<T> callback) {
    CompletableFuture<T> result = client.async().get("first").thenApply(value -> callback.get());
    firstReply.release();
    soon().until(() -> server.received().contains("get first"));
    return result;
  }

  @Test
  void aBlockingCallInACallbackFailsAtOnceAndSendsNothing() {
    try (var client = BrineClient.connect(server.address())) {
      assertThat(failureOf(inCallback(client, () -> client.delete("never"))))
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("callbackExecutor");
      assertThat(client.get("last")).isPresent();
      assertThat(server.received()).containsExactly("get first", "get last");
    }
  }

  @Test
  void joiningAFutureInACallbackFailsAtOnce() {
    try (var client = BrineClient.connect(server.address())) {
      CompletableFuture<?> joining =
          inCallback(client, () -> client.async().get("k").thenApply(value -> 1).join());

      assertThat(failureOf(joining)).isInstanceOf(IllegalStateException.class);
    }
  }

  @Test
  void aStallingCallbackIsReportedAndOthersStillTimeOut() {
    var stall = new Semaphore(0);
    try (var log = new CapturedLog();
        var client = BrineClient.connect(server.address())) {
      CompletableFuture<Boolean> stalled = inCallback(client, () -> waitInCallerCode(stall));
      soon().until(stall::hasQueuedThreads);

      assertThatThrownBy(() -> client.withTimeout(Duration.ofMillis(50)).get("k"))
          .isInstanceOf(OperationTimeoutException.class)
          .hasMessageContaining("I/O thread is stalled");
      assertThat(log.records())
          .anySatisfy(
              record -> {
                assertThat(record.getMessage()).contains("stalled", server.address());
                assertThat(record.getThrown()).hasStackTraceContaining("waitInCallerCode");
              });
      stall.release();
      assertThat(stalled.join()).isTrue();
      assertThat(client.get("k")).isPresent();
    }
  }

  @Test
  void callbacksThatBlockOnTheirTimeoutsStopNobodyElses() {
    var stall = new Semaphore(0);
    try (var client = BrineClient.connect(server.address())) {
      BrineClient hasty = client.withTimeout(Duration.ofMillis(50));
      try {
        var unused = inCallback(client, () -> waitInCallerCode(stall));
        soon().until(stall::hasQueuedThreads);

        addBlockingCallbacks(hasty, 2, stall);
        assertThat(failureOf(hasty.async().get("k"))).isInstanceOf(OperationTimeoutException.class);

        addBlockingCallbacks(hasty, 500, stall);
        CompletableFuture<PartialResult<byte[]>> blockingCall =
            CompletableFuture.supplyAsync(() -> hasty.getAll(List.of("k")));
        assertThat(blockingCall).succeedsWithin(LONG);
        assertThat(blockingCall.join().failures().get("k"))
            .isInstanceOf(OperationTimeoutException.class);
      } finally {
        stall.release(1000);
      }
    }
  }

  private static void addBlockingCallbacks(BrineClient client, int count, Semaphore stall) {
    Thread test = Thread.currentThread();
    for (int i = 0; i < count; i++) {
      var unused =
          client
              .async()
              .get("k")
              .handle(
                  (value, error) -> Thread.currentThread().equals(test) || waitInCallerCode(stall));
    }
  }

  @Test
  void operationsBetweenTheirStepsTimeOutDuringAStall() throws IOException {
    var stall = new Semaphore(0);
    var attached = new CountDownLatch(1);
    String lease = "VA 0 kk f3072196609 c1 t3\r\n\r\n";
    ScriptedServer.Script leasesThenAMiss =
        peer -> {
          attached.await();
          for (int i = 0; i < 3; i++) {
            peer.readLine();
          }
          peer.send(lease + lease + "END\r\n");
          peer.readForever();
        };
    try (var leased = new ScriptedServer(leasesThenAMiss);
        var client = BrineClient.connect(leased.address())) {
      AsyncBrineClient hasty = client.withTimeout(Duration.ofMillis(500)).async();
      List<CompletableFuture<byte[]>> waiting =
          List.of(
              hasty.getOrLoad("k", LONG, key -> new CompletableFuture<byte[]>()),
              hasty.update("k", old -> new byte[0]));
      var unused = client.async().get("k").thenApply(miss -> waitInCallerCode(stall));
      attached.countDown();

      try {
        for (CompletableFuture<byte[]> operation : waiting) {
          assertThat(failureOf(operation)).isInstanceOf(OperationTimeoutException.class);
        }
      } finally {
        stall.release();
      }
    }
  }

  private static boolean waitInCallerCode(Semaphore stall) {
    stall.acquireUninterruptibly();
    return true;
  }

  @Test
  void aCallbackExecutorLetsCallbacksBlock() {
    ExecutorService executor = Executors.newSingleThreadExecutor();
    try (var client = BrineClient.builder().callbackExecutor(executor).connect(server.address())) {
      assertThat(inCallback(client, () -> client.get("k").isPresent()).join()).isTrue();

      executor.shutdown();
      assertThat(client.async().get("refused")).succeedsWithin(LONG);
    }
  }

  @Test
  void anInterruptEndsABlockingCallAndIsKept() {
    try (var client = BrineClient.connect(server.address())) {
      Thread.currentThread().interrupt();

      assertThatThrownBy(() -> client.get("k")).isInstanceOf(CancellationException.class);
      assertThat(Thread.interrupted()).isTrue();
      firstReply.release();
      assertThat(client.withCodec(Codec.utf8()).get("next")).contains("next");
    }
  }

  @Test
  void anInterruptDuringAClaimReleasesTheLease() throws IOException {
    Thread caller = Thread.currentThread();
    var callerHasLeft = new Semaphore(0);
    ScriptedServer.Script slowToGrant =
        peer -> {
          peer.readLine();
          peer.send("EN\r\n");
          peer.readLine();
          peer.readLine();
          caller.interrupt();
          callerHasLeft.acquire();
          peer.send("HD c7\r\n");
          peer.readLine();
          peer.send("HD\r\n");
          peer.readForever();
        };
    try (var granting = new ScriptedServer(slowToGrant);
        var client = BrineClient.connect(granting.address())) {
      assertThatThrownBy(() -> client.getOrLoad("k", LONG, key -> new byte[0]))
          .isInstanceOf(CancellationException.class);
      assertThat(Thread.interrupted()).isTrue();
      callerHasLeft.release();

      soon().until(() -> granting.received().contains("md k C7"));
    }
  }

  @Test
  void closingAViewLeavesTheClientOpen() {
    firstReply.release();
    try (var client = BrineClient.connect(server.address())) {
      BrineClient view = client.withTimeout(LONG);

      view.close();

      assertThat(client.get("k")).isPresent();
      assertThat(view.get("k")).isPresent();
    }
  }

  @Test
  void closeLetsAPendingWriteFinish() {
    var client = BrineClient.connect(server.address());
    CompletableFuture<Void> write = client.async().set("k", new byte[] {'v'}, LONG);
    firstReply.release();

    client.close();

    assertThat(write).isCompleted();
  }

  @Test
  void closeFailsWhatIsLeftAndLeavesNoThread() throws IOException {
    try (var silent = new ScriptedServer(SILENT)) {
      var before = Thread.getAllStackTraces().keySet();
      var client = BrineClient.builder().timeout(LONG).connect(silent.address());
      List<CompletableFuture<?>> pending =
          List.of(
              client.async().get("k"),
              client.async().flushAll(),
              client.async().update("k", LONG, old -> new byte[0]),
              client.withCodec(Codec.utf8()).async().get("k"));

      Thread.currentThread().interrupt();
      client.close();

      assertThat(Thread.interrupted()).isTrue();
      assertThat(Thread.getAllStackTraces().keySet())
          .filteredOn(thread -> !before.contains(thread))
          .as("new threads, but for the scripted servers' own")
          .allMatch(thread -> thread.getName().startsWith("pool-"));
      assertThat(pending)
          .allMatch(CompletableFuture::isDone)
          .allSatisfy(
              future -> assertThat(failureOf(future)).isInstanceOf(ClientClosedException.class));
      assertThatThrownBy(() -> client.get("k")).isInstanceOf(ClientClosedException.class);
      client.close();
    }
  }

  @Test
  void closeFromACallbackDoesNotDeadlock() {
    var client = BrineClient.connect(server.address());

    CompletableFuture<Boolean> failedByClose =
        inCallback(
            client,
            () -> {
              CompletableFuture<?> pending = client.async().get("k");
              client.close();
              return pending.isCompletedExceptionally();
            });

    assertThat(failedByClose).succeedsWithin(LONG).isEqualTo(true);
    soon().until(() -> LeakCheck.clientThreads().isEmpty());
  }

  @Test
  void requestsThatRaceWithCloseAllComplete() throws IOException {
    try (var echo = new ScriptedServer(ECHO)) {
      for (int round = 0; round < 10; round++) {
        var client = BrineClient.builder().maxPendingRequests(64).connect(echo.address());
        Queue<CompletableFuture<?>> futures = new ConcurrentLinkedQueue<>();
        BasicOperationsSuite.onThreads(
            3,
            thread -> {
              for (int i = 0; i < 300; i++) {
                futures.add(client.async().get("k"));
                if (thread == 0 && i == 100) {
                  client.close();
                }
              }
            });

        assertThat(futures).hasSize(900).allMatch(CompletableFuture::isDone);
      }
    }
  }
}
