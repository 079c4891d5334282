package dev.brine.server.table;

import static dev.brine.server.table.Table.NO_ITEM;
import static dev.brine.server.table.Table.UNSURE;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagedArray;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;

/**
 * Separate chaining. A slot holds the number of its first node, and nodes are numbered from 1.
 *
 * <pre>
 * node   | next node: int | entry, low int | entry, high int |
 * </pre>
 */
final class ChainingTable implements Table {
  private static final int NO_NODE = 0;
  private static final int NODE_INTS = 3;

  /** At a load of 1.2, one chain in 10^21 is longer than this. */
  private static final int CHAIN_BEYOND_CHANCE = 24;

  private static final int GUESS_NODES = 3;

  private final PagedArray heads;
  private final PagedArray nodes;
  private final int slots;
  private final int shift;

  private int highestNode;
  private int freeNodes;
  private int size;
  private int longestProbe;

  ChainingTable(PagedArray heads, PagedArray nodes, int slots) {
    this.heads = heads;
    this.nodes = nodes;
    this.slots = slots;
    this.shift = Integer.numberOfLeadingZeros(slots - 1);
  }

  @Override
  public long find(int hash, Key key, StoredKeys keys) {
    int probes = 0;
    long found = NO_ITEM;
    for (int node = heads.getInt(hash >>> shift); node != NO_NODE; node = next(node)) {
      probes++;
      long entry = entry(node);
      if (Slot.hasHash(entry, hash) && keys.matches(Slot.address(entry), key)) {
        found = Slot.address(entry);
        break;
      }
    }
    if (probes > longestProbe) {
      longestProbe = probes;
    }
    return found;
  }

  @Override
  public boolean secureEntry() {
    return freeNodes != NO_NODE
        || 4L * NODE_INTS * (highestNode + 2) <= nodes.bytes()
        || nodes.addPage();
  }

  @Override
  public void insert(int hash, long address) {
    int node = newNode();
    setEntry(node, Slot.of(hash, address));
    setNext(node, heads.getInt(hash >>> shift));
    heads.putInt(hash >>> shift, node);
    size++;
  }

  private int newNode() {
    if (!secureEntry()) {
      throw new OutOfMemoryError("The system refused the memory for a chain");
    }
    int node = freeNodes;
    if (node != NO_NODE) {
      freeNodes = next(node);
      return node;
    }
    return ++highestNode;
  }

  @Override
  public boolean replace(int hash, long address, long newAddress) {
    long wanted = Slot.of(hash, address);
    for (int node = heads.getInt(hash >>> shift); node != NO_NODE; node = next(node)) {
      if (entry(node) == wanted) {
        setEntry(node, Slot.of(hash, newAddress));
        return true;
      }
    }
    return false;
  }

  @Override
  public boolean remove(int hash, long address) {
    long wanted = Slot.of(hash, address);
    int previous = NO_NODE;
    for (int node = heads.getInt(hash >>> shift); node != NO_NODE; node = next(node)) {
      if (entry(node) == wanted) {
        if (previous == NO_NODE) {
          heads.putInt(hash >>> shift, next(node));
        } else {
          setNext(previous, next(node));
        }
        setNext(node, freeNodes);
        freeNodes = node;
        size--;
        return true;
      }
      previous = node;
    }
    return false;
  }

  @Override
  public long entryAt(int slot) {
    int node = heads.getInt(slot);
    return node == NO_NODE ? Slot.EMPTY : entry(node);
  }

  @Override
  public void forEachAt(int slot, LongConsumer action) {
    for (int node = heads.getInt(slot); node != NO_NODE; node = next(node)) {
      action.accept(Slot.address(entry(node)));
    }
  }

  @Override
  public void measureProbes(int slot, IntConsumer probes) {
    int count = 0;
    for (int node = heads.getInt(slot); node != NO_NODE; node = next(node)) {
      probes.accept(++count);
    }
  }

  @Override
  public long homeAddress(int hash) {
    return heads.guessAddress(4L * (hash >>> shift));
  }

  @Override
  public long guess(int hash, long homeAddress) {
    return Math.max(NO_ITEM, peek(hash, GUESS_NODES));
  }

  @Override
  public long peek(int hash, int maxProbes) {
    int node = (int) heads.peek(4L * (hash >>> shift));
    for (int probes = 0; node != NO_NODE; probes++) {
      if (probes == maxProbes) {
        return UNSURE;
      }
      // In two halves, since a node may straddle two pages.
      long offset = 4L * NODE_INTS * node;
      long entry = (nodes.peek(offset + 4) & 0xFFFFFFFFL) | nodes.peek(offset + 8) << 32;
      if (Slot.hasHash(entry, hash)) {
        return Slot.address(entry);
      }
      node = (int) nodes.peek(offset);
    }
    return NO_ITEM;
  }

  private int next(int node) {
    return nodes.getInt(NODE_INTS * node);
  }

  private void setNext(int node, int next) {
    nodes.putInt(NODE_INTS * node, next);
  }

  private long entry(int node) {
    return Integer.toUnsignedLong(nodes.getInt(NODE_INTS * node + 1))
        | (long) nodes.getInt(NODE_INTS * node + 2) << 32;
  }

  private void setEntry(int node, long entry) {
    nodes.putInt(NODE_INTS * node + 1, (int) entry);
    nodes.putInt(NODE_INTS * node + 2, (int) (entry >>> 32));
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public int slots() {
    return slots;
  }

  @Override
  public int tombstones() {
    return 0;
  }

  @Override
  public long bytes() {
    return heads.bytes() + nodes.bytes();
  }

  @Override
  public int longestProbe() {
    return longestProbe;
  }

  @Override
  public void resetLongestProbe() {
    longestProbe = 0;
  }

  @Override
  public int probesBeyondChance() {
    return CHAIN_BEYOND_CHANCE;
  }

  @Override
  public PagedArray slotArray() {
    return heads;
  }

  @Override
  public void release() {
    heads.release();
    nodes.release();
  }
}
