package dev.brine.server.store.shard;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.store.StoreFailedException;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stops the whole store after an unexpected exception inside it. A change that was cut short may
 * have left any page in two hands, and pages move between shards, so no part can be trusted again.
 */
public final class Fuse {
  private static final Logger LOG = LoggerFactory.getLogger(Fuse.class);

  private final CompletableFuture<Throwable> blown = new CompletableFuture<>();

  public boolean isBlown() {
    return blown.isDone();
  }

  public void check() {
    if (isBlown()) {
      throw new StoreFailedException(blown.join());
    }
  }

  /** Must come before the shard's lock is released. Returns the exception to throw. */
  @CanIgnoreReturnValue
  public StoreFailedException blow(Throwable cause) {
    if (blown.complete(cause)) {
      LOG.error("The store may be corrupt. It serves nothing more, and will not be saved.", cause);
    }
    return new StoreFailedException(blown.join());
  }

  /** The action may run under a shard's lock. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void whenBlown(Runnable action) {
    blown.thenRun(action);
  }
}
