package dev.brine.client.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.util.ResourceLeakDetector;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails a test class that leaks a Netty buffer or leaves a client's thread behind. */
public final class LeakCheck implements AfterAllCallback {
  private static final String CANARY = "a deliberate leak";
  private static final Queue<String> LEAKS = new ConcurrentLinkedQueue<>();

  /** Installed by the system property that the build sets. */
  public static final class Detector<T> extends ResourceLeakDetector<T> {
    public Detector(Class<?> type, int samplingInterval) {
      super(type, samplingInterval);
    }

    /** Netty looks this form up too. */
    public Detector(Class<?> type, int samplingInterval, long unusedMaxActive) {
      this(type, samplingInterval);
    }

    @Override
    protected boolean needReport() {
      return true;
    }

    @Override
    protected void reportTracedLeak(String type, String records) {
      LEAKS.add(type + records);
    }

    @Override
    protected void reportUntracedLeak(String type) {
      LEAKS.add(type);
    }
  }

  public static List<String> clientThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .map(Thread::getName)
        .filter(name -> name.startsWith("brine-client-"))
        .toList();
  }

  /** Leaks one buffer on purpose: once that is reported, the detector has had its chance. */
  @Override
  public void afterAll(ExtensionContext context) {
    assertThat(ResourceLeakDetector.getLevel()).isEqualTo(ResourceLeakDetector.Level.PARANOID);
    UnpooledByteBufAllocator.DEFAULT
        .directBuffer(1)
        .touch(CANARY + " after " + context.getUniqueId());
    await()
        .pollInterval(Duration.ofMillis(10))
        .until(
            () -> {
              System.gc();
              UnpooledByteBufAllocator.DEFAULT.directBuffer(1).release();
              return LEAKS.removeIf(leak -> leak.contains(CANARY));
            });
    UnpooledByteBufAllocator.DEFAULT.directBuffer(1).release();
    List<String> leaks = List.copyOf(LEAKS);
    LEAKS.clear();
    assertThat(leaks).isEmpty();
    assertThat(clientThreads()).isEmpty();
  }
}
