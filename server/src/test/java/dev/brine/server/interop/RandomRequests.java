package dev.brine.server.interop;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.server.testing.Seeds;
import java.util.Base64;
import java.util.LinkedHashSet;
import java.util.Random;

/**
 * Seeded requests on a few keys, valid and not, that keep clear of the differences listed in
 * docs/protocol.md. A cas value is written as a placeholder, since each server has its own.
 */
final class RandomRequests {
  static final String CURRENT_CAS = "<cas>";

  private final Random random;

  RandomRequests(long seed) {
    random = Seeds.random(seed);
  }

  /** A request, and the key whose cas value it may hold. */
  record Step(String key, String text) {}

  Step next() {
    boolean counter = random.nextInt(4) == 0;
    String key = (counter ? "n" : "k") + random.nextInt(4);
    return new Step(
        key, counter ? arithmetic(key) : random.nextBoolean() ? classic(key) : meta(key));
  }

  private String classic(String key) {
    String value = value();
    String stored =
        " " + key + " " + pick("0", "1", "4294967295") + " " + exptime() + " " + value.length();
    return switch (random.nextInt(12)) {
      case 0, 1, 2 ->
          pick("set", "add", "replace", "append", "prepend")
              + stored
              + noreply()
              + "\r\n"
              + value
              + "\r\n";
      case 3 -> "cas" + stored + " " + cas() + noreply() + "\r\n" + value + "\r\n";
      case 4, 5 ->
          pick("get ", "gets ", "get  ", "gat 500 ", "gats 0 ")
              + key
              + pick("", " ", " k0", " k1 none k1")
              + pick("\r\n", "\n");
      case 6 -> "delete " + key + pick("", " 0", " 5", " x y") + noreply() + "\r\n";
      case 7 -> "touch " + key + " " + pick(exptime(), "x") + noreply() + "\r\n";
      case 8 -> "incr " + key + " " + pick("1", "x", "-1") + noreply() + "\r\n";
      case 9 ->
          pick("get ", "mg ", "md ", "delete ") + "k".repeat(250 + random.nextInt(2)) + "\r\n";
      default ->
          pick(
                  "",
                  "get",
                  "bogus",
                  "set k",
                  "gat",
                  "gat 1",
                  "gat x k",
                  "incr k",
                  "touch k",
                  "version",
                  "version 1",
                  "verbosity",
                  "verbosity 0",
                  "verbosity x",
                  "verbosity 0 noreply",
                  "flush_all x",
                  "flush_all 1 2 3",
                  "stats bogus",
                  "stats cachedump",
                  "stats cachedump 99 1",
                  "cache_memlimit 1",
                  "cache_memlimit x",
                  "set k 0 0 -1",
                  "set k 0 0 x",
                  "mg",
                  "ms k",
                  "ms k x",
                  "md",
                  "ma",
                  "me none",
                  "mg none O" + "o".repeat(32),
                  "shutdown")
              + "\r\n";
    };
  }

  private String meta(String key) {
    String value = value();
    boolean binary = random.nextInt(8) == 0;
    String name =
        binary ? Base64.getEncoder().encodeToString((" \n" + key).getBytes(US_ASCII)) : key;
    String encoding = binary ? " b" : "";
    return switch (random.nextInt(6)) {
      case 0, 1 ->
          "ms "
              + name
              + " "
              + value.length()
              + encoding
              + flags(
                  "k",
                  "O1",
                  "q",
                  "c",
                  "F7",
                  "T" + exptime(),
                  "C" + cas(),
                  "I",
                  "M" + pick("S", "E", "A", "P", "R", "X"))
              + "\r\n"
              + value
              + "\r\n";
      case 2 ->
          "md " + name + encoding + flags("k", "Oab", "q", "I", "I", "T700", "C" + cas()) + "\r\n";
      default ->
          "mg "
              + name
              + encoding
              + flags(
                  binary ? "s" : "k",
                  "O",
                  "q",
                  "c",
                  "f",
                  "h",
                  "l",
                  "s",
                  "t",
                  "u",
                  "v",
                  "v",
                  "N300",
                  "R" + pick("100", "600"),
                  "T" + pick("0", "500", "900"))
              + "\r\n";
    };
  }

  /** memcached pads a number that has become shorter, so counters are never read as text. */
  private String arithmetic(String key) {
    String number = pick("0", "9", "100", "18446744073709551615", " 5", "+5", "12 x");
    return switch (random.nextInt(8)) {
      case 0 -> "set " + key + " 0 " + exptime() + " " + number.length() + "\r\n" + number + "\r\n";
      case 1 -> "delete " + key + "\r\n";
      case 2, 3 ->
          pick("incr ", "decr ")
              + key
              + " "
              + pick("0", "1", "95", "18446744073709551615")
              + noreply()
              + "\r\n";
      default ->
          "ma "
              + key
              + flags(
                  "k",
                  "O2",
                  "q",
                  "c",
                  "t",
                  "v",
                  "v",
                  "N300",
                  "J41",
                  "D7",
                  "T900",
                  "C" + cas(),
                  "M" + pick("I", "+", "D", "-", "x"))
              + "\r\n";
    };
  }

  private String flags(String... choices) {
    var chosen = new LinkedHashSet<String>();
    for (int i = random.nextInt(6); i > 0; i--) {
      chosen.add(" " + pick(choices));
    }
    if (random.nextInt(20) == 0) {
      chosen.add(" " + pick("!", "Tx", "Fx", "Dx", "Jx", "Mxx", "k k", "Lx", "Px"));
    }
    return String.join("", chosen);
  }

  /** Starts with a letter, so that it is never a number. */
  private String value() {
    var value = new StringBuilder(pick("", "v", "v", "v\r\nEND\r\n"));
    for (int i = value.isEmpty() ? 0 : random.nextInt(random.nextInt(30) == 0 ? 9000 : 10);
        i > 0;
        i--) {
      value.append((char) random.nextInt(256));
    }
    return value.toString();
  }

  private String exptime() {
    return pick("0", "0", "0", "500", "900", "2592000", "2592001", "-1");
  }

  /** The right value, or one that is newer than any, or older. */
  private String cas() {
    return pick(CURRENT_CAS, CURRENT_CAS, "9000000000000000000", "1");
  }

  private String noreply() {
    return pick("", "", "", " noreply");
  }

  private String pick(String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
