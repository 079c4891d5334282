package dev.brine.server.store.policy;

import dev.brine.server.store.StoreConfig;
import org.jspecify.annotations.Nullable;

/**
 * Runs the store's own {@link WindowTuner} for many threads. Its monitor is taken under a shard's
 * lock, and no shard's lock is taken under it.
 */
final class StoreTuner implements Access.Listener {
  /**
   * The models are this much smaller than the cache, and are resized once they are off by about as
   * much. So a window that is long enough in a model is long enough in the cache.
   */
  private static final double MARGIN = 0.02;

  private final StoreConfig config;
  private final Sampler sampler;

  // These are written under the monitor. There are no models while the cache is far from full.
  private volatile @Nullable WindowTuner tuner;
  private volatile double windowShare;

  StoreTuner(StoreConfig config, Sampler sampler) {
    this.config = config;
    this.sampler = sampler;
    this.windowShare = WindowTuner.leastWindowShare(config);
    sampler.add(this);
  }

  double windowShare() {
    return windowShare;
  }

  /** Starts the models, or resizes them, for a cache whose items weigh so much when it is full. */
  void fit(long weight, long nowMillis) {
    long capacity = (long) (weight * (1 - MARGIN));
    WindowTuner running = tuner;
    if (running == null || Math.abs(running.capacity() - capacity) > MARGIN * capacity + 1) {
      resize(capacity, nowMillis);
    }
  }

  private synchronized void resize(long capacity, long nowMillis) {
    WindowTuner running = tuner;
    if (running == null) {
      tuner = new WindowTuner(config, capacity, 0, nowMillis);
    } else {
      running.setCapacity(capacity);
    }
    sampler.refresh();
  }

  synchronized void stop() {
    tuner = null;
    windowShare = WindowTuner.leastWindowShare(config);
    sampler.refresh();
  }

  @Override
  public int level() {
    WindowTuner running = tuner;
    return running == null ? NO_LEVEL : running.level();
  }

  @Override
  public long unitWeight() {
    WindowTuner running = tuner;
    return running == null ? Long.MAX_VALUE : running.unitWeight();
  }

  /** A hot key seldom takes the monitor, as it would otherwise make all threads queue there. */
  @Override
  public void onAccess(Access access) {
    WindowTuner running = tuner;
    if (running != null && !running.ignores(access)) {
      play(access);
    }
  }

  private synchronized void play(Access access) {
    WindowTuner running = tuner;
    if (running == null) {
      return;
    }
    int level = running.level();
    running.play(access, 0);
    if (running.windowShare() != windowShare) {
      windowShare = running.windowShare();
    }
    if (running.level() != level) {
      sampler.refresh();
    }
  }
}
