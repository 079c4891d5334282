package dev.brine.server.memory;

/**
 * Who can move a page out of the way. An owner marks its pages under its own lock, and the pool
 * wipes the mark when the page is released, or for a whole list, sorted. So a mark that is read
 * under that lock, while the pool is {@linkplain PagePool#isSorted sorted}, is true. Any other
 * reading is a hint.
 */
public final class PageOwners {
  public static final int NOBODY = 0;

  private final char[][] bySlab;

  PageOwners(int slabs) {
    this.bySlab = new char[slabs][];
  }

  void addSlab(int number) {
    bySlab[number] = new char[Slabs.SLAB_PAGES];
  }

  public int of(int page) {
    return bySlab[page / Slabs.SLAB_PAGES][page % Slabs.SLAB_PAGES];
  }

  public void mark(int page, int owner) {
    bySlab[page / Slabs.SLAB_PAGES][page % Slabs.SLAB_PAGES] = (char) owner;
  }
}
