package dev.brine.loadtest.driver;

import dev.brine.loadtest.workload.Operation;
import dev.brine.loadtest.workload.Workload;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;

/** Makes up one worker's requests. */
final class Script {
  final Workload workload;

  private final IntSupplier keyNumbers;
  private final SplittableRandom random;
  private int[] missed = new int[64];
  private int missedCount;

  Script(Workload workload, IntSupplier keyNumbers, SplittableRandom random) {
    this.workload = workload;
    this.keyNumbers = keyNumbers;
    this.random = random;
  }

  /** Whether the next request is the set that follows a miss. */
  boolean owesSet() {
    return missedCount > 0;
  }

  void next(Request request) {
    if (owesSet()) {
      request.reset(Operation.SET, 1);
      request.setKey(0, missed[--missedCount], workload.keys());
    } else {
      Operation operation = workload.mix().pick(random);
      request.reset(operation, operation == Operation.GET ? workload.keysPerGet() : 1);
      for (int i = 0; i < request.keyCount; i++) {
        request.setKey(i, keyNumbers.getAsInt(), workload.keys());
      }
    }
    if (request.operation != Operation.GET) {
      request.ttlSeconds = workload.ttlSeconds().pick(random.nextInt());
    }
  }

  void onMiss(int keyNumber) {
    if (workload.setsOnMiss()) {
      if (missedCount == missed.length) {
        missed = Arrays.copyOf(missed, 2 * missedCount);
      }
      missed[missedCount++] = keyNumber;
    }
  }
}
