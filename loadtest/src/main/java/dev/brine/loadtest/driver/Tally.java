package dev.brine.loadtest.driver;

import dev.brine.loadtest.report.Escape;
import dev.brine.loadtest.workload.Operation;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** Judges and counts the replies to one worker's stint. */
final class Tally {
  final Script script;
  final Histogram latencyNanos = Result.newHistogram();

  long requests;
  long servedKeys;
  long hits;
  long misses;
  long errors;
  long wrongValues;
  long unsent;
  long busyNanos;
  long longestTurnNanos;
  long longestWaitNanos;
  @Nullable String firstProblem;

  Tally(Script script) {
    this.script = script;
  }

  /** A value for one key of a get. */
  void value(Request request, int index, byte[] source, int offset, int length) {
    request.answered[index] = true;
    if (script.workload.values().matches(request.keyNumbers[index], source, offset, length)) {
      hits++;
      servedKeys++;
    } else {
      wrongValue(request.keyText(index) + " came back with a value that this load does not write");
    }
  }

  void wrongValue(String problem) {
    wrongValues++;
    note(problem);
  }

  /** The end of a good reply. The keys of a get that had no value are misses. */
  void done(Request request, long nowNanos) {
    if (request.operation == Operation.GET) {
      for (int i = 0; i < request.keyCount; i++) {
        if (!request.answered[i]) {
          misses++;
          servedKeys++;
          script.onMiss(request.keyNumbers[i]);
        }
      }
    } else {
      servedKeys++;
    }
    time(request, nowNanos);
  }

  void failed(Request request, String reply, long nowNanos) {
    errors++;
    note("a " + request.operation + " got " + Escape.excerpt(reply));
    time(request, nowNanos);
  }

  private void time(Request request, long nowNanos) {
    requests++;
    recordWait(nowNanos - request.dueNanos, 1);
  }

  void recordWait(long nanos, long count) {
    longestWaitNanos = Math.max(longestWaitNanos, nanos);
    latencyNanos.recordValueWithCount(Math.max(0, Math.min(nanos, Result.LONGEST_NANOS)), count);
  }

  private void note(String problem) {
    if (firstProblem == null) {
      firstProblem = problem;
    }
  }
}
