package dev.brine.server.table;

import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import java.util.Locale;

/** The ways to resolve collisions, and the loads at which each is rebuilt. */
public enum TableKind {
  CHAINING(Integer.BYTES, 1.0),
  LINEAR(Long.BYTES, 0.75),
  QUADRATIC(Long.BYTES, 0.75),
  DOUBLE(Long.BYTES, 0.75);

  private final int slotBytes;
  private final double growthLoad;

  TableKind(int slotBytes, double growthLoad) {
    this.slotBytes = slotBytes;
    this.growthLoad = growthLoad;
  }

  /**
   * The mean probes to find a present key, if the hash function is truly random. For quadratic
   * probing it is an approximation.
   */
  public double probesInTheory(double load) {
    double free = 1 - load;
    return switch (this) {
      case CHAINING -> 1 + load / 2;
      case LINEAR -> (1 + 1 / free) / 2;
      case QUADRATIC -> 1 - Math.log(free) - load / 2;
      case DOUBLE -> load == 0 ? 1 : -Math.log(free) / load;
    };
  }

  /** Builds an empty table at once. */
  public Table create(PagePool pool, int slots) {
    PagedArray array = new PagedArray(pool);
    while (array.pageCount() < pagesFor(slots)) {
      if (!array.addPage()) {
        array.release();
        throw new OutOfMemoryError("The system refused the memory for a hash table");
      }
    }
    return create(pool, array, slots);
  }

  Table create(PagePool pool, PagedArray array, int slots) {
    return switch (this) {
      case CHAINING -> new ChainingTable(array, new PagedArray(pool), slots);
      case LINEAR -> new LinearTable(array, slots);
      case QUADRATIC -> new TombstoneTable.Quadratic(array, slots);
      case DOUBLE -> new TombstoneTable.DoubleHashing(array, slots);
    };
  }

  int pagesFor(int slots) {
    return PagedArray.pagesFor((long) slots * slotBytes);
  }

  /** Where memory is short, a larger table would cost items, so probes may get a little longer. */
  double growthLoad(boolean memoryIsShort) {
    return memoryIsShort ? growthLoad + 0.1 : growthLoad;
  }

  /** The load that a table is held to, if a larger one would not pay. */
  double maxLoad() {
    return growthLoad + 0.18;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
