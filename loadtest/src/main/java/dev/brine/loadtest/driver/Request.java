package dev.brine.loadtest.driver;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.loadtest.workload.Keys;
import dev.brine.loadtest.workload.Operation;

/** One request in flight. Mutable, since each connection reuses a fixed ring of them. */
final class Request {
  Operation operation = Operation.GET;
  int keyCount;
  int ttlSeconds;

  /** When it was due to be sent, which at a fixed rate may be long before it was. */
  long dueNanos;

  int[] keyNumbers = {};

  /** The keys, end to end. */
  byte[] keyBytes = {};

  /** Which keys of a get have had a value. */
  boolean[] answered = {};

  void reset(Operation newOperation, int newKeyCount) {
    operation = newOperation;
    keyCount = newKeyCount;
    if (keyNumbers.length < newKeyCount) {
      keyNumbers = new int[newKeyCount];
      keyBytes = new byte[newKeyCount * Keys.BYTES];
      answered = new boolean[newKeyCount];
    }
  }

  void setKey(int index, int number, Keys keys) {
    keyNumbers[index] = number;
    answered[index] = false;
    keys.write(number, keyBytes, index * Keys.BYTES);
  }

  String keyText(int index) {
    return new String(keyBytes, index * Keys.BYTES, Keys.BYTES, US_ASCII);
  }
}
