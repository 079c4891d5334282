package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Random;
import java.util.TreeMap;

/** Random requests on a key of one client's own, and the only right replies to them. */
final class Script {
  private final StringBuilder requests = new StringBuilder();
  private final StringBuilder replies = new StringBuilder();

  /** The length of the replies, by the length of the whole requests that they answer. */
  private final TreeMap<Integer, Integer> owed = new TreeMap<>();

  private final Random random;
  private final String key;
  private final int largestValue;
  private String value;

  Script(Random random, String key, int count, int largestValue) {
    this.random = random;
    this.key = key;
    this.largestValue = largestValue;
    add("", "");
    set(false);
    for (int i = 0; i < count; i++) {
      addAnyRequest();
    }
    if (random.nextBoolean()) {
      add("quit\r\n", "");
      add("version\r\n".repeat(random.nextInt(50)), "");
    }
  }

  private void addAnyRequest() {
    switch (random.nextInt(7)) {
      case 0 -> set(false);
      case 1 -> set(true);
      case 2 -> {
        String tail = newValue(largestValue / 8);
        value += tail;
        add("append " + key + " 0 0 " + tail.length() + "\r\n" + tail + "\r\n", "STORED\r\n");
      }
      case 3 -> {
        int hits = 1 + random.nextInt(4);
        String keys = (" " + key + " absent".repeat(random.nextInt(1 + largestValue / 200)));
        add("get" + keys.repeat(hits) + "\r\n", item().repeat(hits) + "END\r\n");
      }
      case 4 -> add("mg " + key + " v\r\n", "VA " + value.length() + "\r\n" + value + "\r\n");
      case 5 -> add("nonsense\r\n", "ERROR\r\n");
      default -> {
        for (int i = random.nextInt(1 + Math.min(40, 400_000 / (1 + value.length())));
            i >= 0;
            i--) {
          add("get " + key + "\r\n", item() + "END\r\n");
        }
      }
    }
  }

  private void set(boolean isQuiet) {
    value = newValue(largestValue);
    String line = "set " + key + " 0 0 " + value.length() + (isQuiet ? " noreply" : "");
    add(line + "\r\n" + value + "\r\n", isQuiet ? "" : "STORED\r\n");
  }

  private String newValue(int most) {
    byte[] bytes = new byte[random.nextInt(1 + (most >> (3 * random.nextInt(4))))];
    random.nextBytes(bytes);
    return new String(bytes, ISO_8859_1);
  }

  private String item() {
    return "VALUE " + key + " 0 " + value.length() + "\r\n" + value + "\r\n";
  }

  private void add(String request, String reply) {
    owed.put(requests.append(request).length(), replies.append(reply).length());
  }

  byte[] requests() {
    return requests.toString().getBytes(ISO_8859_1);
  }

  byte[] replies() {
    return replies.toString().getBytes(ISO_8859_1);
  }

  /** The length of the replies to all whole requests among the first bytes. */
  int bytesOwedFor(int sentBytes) {
    return owed.floorEntry(sentBytes).getValue();
  }
}
