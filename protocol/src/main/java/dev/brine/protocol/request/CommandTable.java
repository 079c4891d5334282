package dev.brine.protocol.request;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Finds a command by name in any letter case, with two hashes and one comparison in the worst case.
 *
 * <p>This is the perfect hashing of Fredman, Komlós and Szemerédi. A first function spreads the n
 * names over about n buckets. A bucket of k names gets k² slots and its own function, redrawn until
 * no two collide; each draw succeeds with probability at least a half. The first function is
 * redrawn until the slots number under 4n.
 */
final class CommandTable {
  static final CommandTable INSTANCE = new CommandTable(new SplittableRandom());

  private static final int MAX_NAME_BYTES = 2 * Long.BYTES;

  private record Name(long low, long high, int length, Command command) {
    boolean is(long otherLow, long otherHigh, int otherLength) {
      return low == otherLow && high == otherHigh && length == otherLength;
    }

    static Name of(Command command) {
      String name = command.wireName();
      String rest = name.substring(Math.min(name.length(), Long.BYTES));
      return new Name(Bytes.lowerCaseWord(name), Bytes.lowerCaseWord(rest), name.length(), command);
    }
  }

  /** A multilinear function of a name's four 32-bit parts, onto {@code [0, size)}. */
  private record Hash(long a, long b, long c, long d, long offset, int size) {
    static Hash draw(RandomGenerator r, int size) {
      return new Hash(r.nextLong(), r.nextLong(), r.nextLong(), r.nextLong(), r.nextLong(), size);
    }

    int of(long low, long high) {
      long sum = offset + a * (low & 0xFFFFFFFFL) + b * (low >>> 32);
      sum += c * (high & 0xFFFFFFFFL) + d * (high >>> 32);
      return (int) (((sum >>> 32) * size) >>> 32);
    }
  }

  private final Hash first;
  private final Hash[] second;
  private final @Nullable Name[][] slots;

  CommandTable(RandomGenerator random) {
    List<Name> names = Arrays.stream(Command.values()).map(Name::of).toList();
    Hash spread;
    List<List<Name>> buckets;
    do {
      spread = Hash.draw(random, names.size());
      buckets = group(names, spread);
    } while (buckets.stream().mapToInt(CommandTable::slotsFor).sum() >= 4 * names.size());

    first = spread;
    second = new Hash[buckets.size()];
    slots = new Name[buckets.size()][];
    for (int i = 0; i < buckets.size(); i++) {
      List<Name> bucket = buckets.get(i);
      do {
        second[i] = Hash.draw(random, slotsFor(bucket));
      } while (group(bucket, second[i]).stream().anyMatch(slot -> slot.size() > 1));
      slots[i] = new Name[second[i].size];
      for (Name name : bucket) {
        slots[i][second[i].of(name.low, name.high)] = name;
      }
    }
  }

  private static int slotsFor(List<Name> bucket) {
    return Math.max(1, bucket.size() * bucket.size());
  }

  private static List<List<Name>> group(List<Name> names, Hash hash) {
    List<List<Name>> groups = new ArrayList<>();
    for (int i = 0; i < hash.size; i++) {
      groups.add(new ArrayList<>());
    }
    names.forEach(name -> groups.get(hash.of(name.low, name.high)).add(name));
    return groups;
  }

  /** Lookups for one connection. Commands come in runs, so it tries the last one before hashing. */
  final class Finder {
    private Name last = Name.of(Command.GET);

    @Nullable Command find(byte[] bytes, int from, int length) {
      if (length > MAX_NAME_BYTES) {
        return null;
      }
      long low = Bytes.lowerCaseWord(bytes, from, length);
      long high = length > 8 ? Bytes.lowerCaseWord(bytes, from + 8, length - 8) : 0;
      if (!last.is(low, high, length)) {
        int bucket = first.of(low, high);
        Name name = slots[bucket][second[bucket].of(low, high)];
        if (name == null || !name.is(low, high, length)) {
          return null;
        }
        last = name;
      }
      return last.command;
    }
  }

  int slotCount() {
    return Arrays.stream(second).mapToInt(Hash::size).sum();
  }
}
