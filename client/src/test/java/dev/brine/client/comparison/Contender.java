package dev.brine.client.comparison;

import com.spotify.folsom.MemcacheClient;
import com.spotify.folsom.MemcacheClientBuilder;
import dev.brine.client.AsyncBrineClient;
import dev.brine.client.BrineClient;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.MemcachedClient;
import net.spy.memcached.internal.GetFuture;
import net.spy.memcached.internal.OperationFuture;
import org.jspecify.annotations.Nullable;

/**
 * The clients under comparison. Each has one connection and the text protocol, and runs callbacks
 * on its I/O thread, which is the fastest setting of each.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A callback reads its outcome itself.
enum Contender {
  BRINE {
    @Override
    Driver connect(int port) {
      BrineClient client = BrineClient.connect(HOST + ":" + port);
      AsyncBrineClient async = client.async();
      Duration ttl = Duration.ofSeconds(TTL_SECONDS);
      return new StageDriver() {
        @Override
        public Future<?> get(String key) {
          return async.get(key);
        }

        @Override
        public Future<?> set(String key, byte[] value) {
          return async.set(key, value, ttl);
        }

        @Override
        public byte @Nullable [] valueOf(Object result) {
          return (byte[]) ((Optional<?>) result).orElse(null);
        }

        @Override
        public byte @Nullable [] getBlocking(String key) {
          return client.get(key).orElse(null);
        }
      };
    }
  },

  FOLSOM {
    @Override
    Driver connect(int port) throws Exception {
      MemcacheClient<byte[]> client =
          MemcacheClientBuilder.newByteArrayClient()
              .withAddress(HOST, port)
              .withReplyExecutor(null)
              .withRetry(false)
              .withMaxOutstandingRequests(32_768)
              .connectAscii();
      client.awaitConnected(10, TimeUnit.SECONDS);
      return new StageDriver() {
        @Override
        public Future<?> get(String key) {
          return client.get(key).toCompletableFuture();
        }

        @Override
        public Future<?> set(String key, byte[] value) {
          return client.set(key, value, TTL_SECONDS).toCompletableFuture();
        }
      };
    }
  },

  SPYMEMCACHED {
    @Override
    Driver connect(int port) throws Exception {
      var inPlace =
          new ThreadPoolExecutor(0, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>()) {
            @Override
            public void execute(Runnable task) {
              task.run();
            }
          };
      var client =
          new MemcachedClient(
              new ConnectionFactoryBuilder()
                  .setListenerExecutorService(inPlace)
                  .setShouldOptimize(true)
                  .build(),
              List.of(new InetSocketAddress(InetAddress.getLoopbackAddress(), port)));
      return new Driver() {
        @Override
        public Future<?> get(String key) {
          return client.asyncGet(key);
        }

        @Override
        public Future<?> set(String key, byte[] value) {
          return client.set(key, TTL_SECONDS, value);
        }

        @Override
        public void whenDone(Future<?> future, Runnable callback) {
          if (future instanceof GetFuture<?> get) {
            get.addListener(done -> callback.run());
          } else {
            ((OperationFuture<?>) future).addListener(done -> callback.run());
          }
        }
      };
    }
  };

  private static final String HOST = "127.0.0.1";
  private static final int TTL_SECONDS = 600;

  abstract Driver connect(int port) throws Exception;

  /** What the workloads need of a client. */
  interface Driver {
    Future<?> get(String key);

    Future<?> set(String key, byte[] value);

    void whenDone(Future<?> future, Runnable callback);

    /** Returns the bytes in the result of a {@link #get}. */
    default byte @Nullable [] valueOf(Object result) {
      return (byte[]) result;
    }

    default byte @Nullable [] getBlocking(String key) throws Exception {
      return valueOf(get(key).get());
    }
  }

  private interface StageDriver extends Driver {
    @Override
    default void whenDone(Future<?> future, Runnable callback) {
      ((CompletableFuture<?>) future).whenComplete((value, error) -> callback.run());
    }
  }
}
