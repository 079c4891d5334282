package dev.brine.server.store;

/** What eviction measures items and the cache in. The limit on memory holds whatever it says. */
public interface Weigher {
  /** The server's own: an item weighs the memory that it takes. */
  Weigher BYTES =
      new Weigher() {
        @Override
        public long weightOf(long storedBytes, int items) {
          return storedBytes;
        }

        @Override
        public long capacity(long limitBytes) {
          return limitBytes;
        }
      };

  /** The weight of so many items, which take so many bytes together. It must be linear in both. */
  long weightOf(long storedBytes, int items);

  /** What all items together may weigh. */
  long capacity(long limitBytes);
}
