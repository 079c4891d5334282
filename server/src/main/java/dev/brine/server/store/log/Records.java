package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.RunList;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.ValueSink;
import dev.brine.server.table.StoredKeys;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Reads and writes the fields of item records, which start on 4-byte boundaries.
 *
 * <pre>
 * 0        8       16
 * | Header | stamp | flags 4 | expiry 4 | cas 8 | value length 4, first page 4 | key | value |
 *                   \______________ each only if the Header says so ___________/
 * </pre>
 *
 * <p>The stamp is the cas value, unless a client has set its own. Everything up to the end of the
 * key lies in one page, and the value may run on into the log's next page.
 *
 * <p>A value of about a page or more keeps its front in runs of whole pages outside the log, and
 * only the remainder inline. So no record is larger than a page, and moving one is cheap.
 *
 * <p>Expiry is kept in ticks of 64 ms, rounded down so that nothing is served late: 32 bits here
 * and the lowest 4 in the header.
 */
public final class Records implements StoredKeys {
  /** The expiry field counts in units of 1,024 ms, which the sweeper calls seconds. */
  static final int EXPIRY_SECOND_SHIFT = 10;

  private static final int TICK_SHIFT = 6;
  private static final long MAX_EXPIRY_MILLIS = ((1L << 31) - 2) << EXPIRY_SECOND_SHIFT;
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int STAMP_OFFSET = 8;
  private static final int FOUR_WORDS = 4 * Long.BYTES;
  private static final int MAX_INLINE_BYTES =
      PAGE_BYTES - Header.keyOffset(-1) - Key.paddedLength(Key.MAX_BYTES);

  private final PagePool pool;

  public Records(PagePool pool) {
    this.pool = pool;
  }

  public static int wholePages(int valueLength) {
    return (valueLength + PAGE_BYTES - 1 - MAX_INLINE_BYTES) / PAGE_BYTES;
  }

  /** The {@link Header#LAYOUT} bits of a record for this item. */
  public static long layoutFor(int keyLength, int valueLength, Attributes attributes, long stamp) {
    int pages = wholePages(valueLength);
    long shape = shapeFor(attributes, stamp) | (pages > 0 ? Header.HAS_PAGES : 0);
    return Header.of(keyLength, Math.max(0, valueLength - pages * PAGE_BYTES), shape);
  }

  /** The memory that an item of this layout takes. */
  public static long storedBytesFor(long layout, int valueLength) {
    return Header.recordBytes(layout) + (long) wholePages(valueLength) * PAGE_BYTES;
  }

  /** The optional fields that these attributes need, on a record with the given stamp. */
  public static long shapeFor(Attributes attributes, long stamp) {
    boolean ownCas = attributes.cas != Attributes.FRESH_CAS && attributes.cas != stamp;
    return (attributes.flags != 0 ? Header.HAS_FLAGS : 0)
        | (attributes.expiresAtMillis != Cache.NEVER ? Header.HAS_EXPIRY : 0)
        | (ownCas ? Header.HAS_CAS : 0);
  }

  public long header(long address) {
    return pool.getLong(address);
  }

  public void setHeader(long address, long header) {
    pool.putLong(address, header);
  }

  public long stamp(long address) {
    return pool.getLong(address + STAMP_OFFSET);
  }

  public int flags(long address, long header) {
    return Header.has(header, Header.HAS_FLAGS) ? pool.getInt(address + Header.FIXED_BYTES) : 0;
  }

  public long cas(long address, long header) {
    return Header.has(header, Header.HAS_CAS)
        ? pool.getLong(address + Header.offsetOf(header, Header.HAS_CAS))
        : stamp(address);
  }

  public long expiresAtMillis(long address, long header) {
    if (!Header.has(header, Header.HAS_EXPIRY)) {
      return Cache.NEVER;
    }
    long seconds = pool.getInt(address + Header.offsetOf(header, Header.HAS_EXPIRY));
    return seconds == Integer.MAX_VALUE
        ? Cache.NEVER
        : seconds << EXPIRY_SECOND_SHIFT | (long) Header.expiryFraction(header) << TICK_SHIFT;
  }

  /** Writes the stamp, each attribute that has a field, and the header, which it returns. */
  public long setAttributes(long address, long header, long stamp, Attributes attributes) {
    long updated = Header.withMarks(header, attributes.marks);
    if (Header.has(header, Header.HAS_FLAGS)) {
      pool.putInt(address + Header.FIXED_BYTES, attributes.flags);
    }
    if (Header.has(header, Header.HAS_EXPIRY)) {
      updated = setExpiry(address, updated, attributes.expiresAtMillis);
    }
    if (Header.has(header, Header.HAS_CAS)) {
      pool.putLong(
          address + Header.offsetOf(header, Header.HAS_CAS),
          attributes.cas == Attributes.FRESH_CAS ? stamp : attributes.cas);
    }
    ByteBuffer slab = pool.slabOf(address);
    int offset = Slabs.offsetInSlab(address);
    slab.putLong(offset, updated).putLong(offset + STAMP_OFFSET, stamp);
    return updated;
  }

  private long setExpiry(long address, long header, long expiresAtMillis) {
    long millis = Math.max(0, Math.min(expiresAtMillis, MAX_EXPIRY_MILLIS));
    pool.putInt(
        address + Header.offsetOf(header, Header.HAS_EXPIRY),
        expiresAtMillis == Cache.NEVER
            ? Integer.MAX_VALUE
            : (int) (millis >>> EXPIRY_SECOND_SHIFT));
    return Header.withExpiryFraction(header, millis >>> TICK_SHIFT);
  }

  public int valueLength(long address, long header) {
    return Header.has(header, Header.HAS_PAGES)
        ? pool.getInt(address + Header.offsetOf(header, Header.HAS_PAGES))
        : Header.inlineLength(header);
  }

  public int firstValuePage(long address, long header) {
    return pool.getInt(firstPageField(address, header));
  }

  private static long firstPageField(long address, long header) {
    return address + Header.offsetOf(header, Header.HAS_PAGES) + Integer.BYTES;
  }

  /**
   * The descriptor of a large value's first run, or {@code NO_ITEM}. Without the lock, it may be
   * anything.
   */
  public long guessFirstRun(long address) {
    long header = pool.peekLong(address);

    return Header.has(header, Header.HAS_PAGES)
        ? Slabs.descriptorOf((int) pool.peekLong(firstPageField(address, header)))
        : NO_ITEM;
  }

  void setValuePages(long address, long header, int valueLength, int firstPage) {
    pool.putInt(address + Header.offsetOf(header, Header.HAS_PAGES), valueLength);
    pool.putInt(firstPageField(address, header), firstPage);
  }

  public int wholePages(long address, long header) {
    return Header.has(header, Header.HAS_PAGES) ? wholePages(valueLength(address, header)) : 0;
  }

  public long storedBytes(long address, long header) {
    return Header.recordBytes(header) + (long) wholePages(address, header) * PAGE_BYTES;
  }

  /** Zeroes up to seven bytes after the key, so the value is written later. */
  void setKey(long address, long header, Key key) {
    key.writeTo(pool.slabOf(address), Slabs.offsetInSlab(address) + Header.keyOffset(header));
  }

  @Override
  public boolean matches(long address, Key key) {
    return matches(address, header(address), key);
  }

  public boolean matches(long address, long header, Key key) {
    return Header.keyLength(header) == key.length()
        && key.equalsAt(
            pool.slabOf(address), Slabs.offsetInSlab(address) + Header.keyOffset(header));
  }

  @Override
  public void load(long address, Key into) {
    ByteBuffer slab = pool.slabOf(address);
    int offset = Slabs.offsetInSlab(address);
    long header = slab.getLong(offset);
    into.load(slab, offset + Header.keyOffset(header), Header.keyLength(header));
  }

  public void readValue(long address, long header, ValueSink sink) {
    if (isInOnePiece(address, header)) {
      read(address + Header.valueOffset(header), Header.inlineLength(header), sink);
    } else {
      readPieces(address, header, sink);
    }
  }

  private static boolean isInOnePiece(long address, long header) {
    return !Header.has(header, Header.HAS_PAGES)
        && Header.valueOffset(header) + Header.inlineLength(header) < restOfPage(address);
  }

  private void readPieces(long address, long header, ValueSink sink) {
    if (Header.has(header, Header.HAS_PAGES)) {
      ValuePages.read(pool, firstValuePage(address, header), pagedBytes(address, header), sink);
    }
    readInline(address, header, sink);
  }

  /** How much of the value lies in whole pages. */
  public int pagedBytes(long address, long header) {
    return valueLength(address, header) - Header.inlineLength(header);
  }

  public void readInline(long address, long header, ValueSink sink) {
    int inline = Header.inlineLength(header);
    for (int done = 0; done < inline; ) {
      long from = follow(address, Header.valueOffset(header) + done);
      int length = Math.min(inline - done, restOfPage(from));
      read(from, length, sink);
      done += length;
    }
  }

  /**
   * Copies the inline value, and perhaps some bytes after it, to the start of an array. Safe
   * without the lock, given a header that this address once had.
   */
  public void peekInline(long address, long header, byte[] into) {
    if (Header.inlineLength(header) <= FOUR_WORDS && isInOnePiece(address, header)) {
      // Setting up a bulk copy would cost more than these few words.
      copyFourWords(
          pool.slabOf(address), Slabs.offsetInSlab(address) + Header.valueOffset(header), into);
    } else {
      peekPieces(address, header, into);
    }
  }

  private void peekPieces(long address, long header, byte[] into) {
    int length = Header.inlineLength(header);
    int inFirstPage = Math.min(length, restOfPage(address) - Header.valueOffset(header));
    pool.slabOf(address)
        .get(Slabs.offsetInSlab(address) + Header.valueOffset(header), into, 0, inFirstPage);
    long rest = inFirstPage < length ? follow(address, restOfPage(address)) : NO_ITEM;
    if (rest != NO_ITEM && pool.isReadable(rest)) {
      pool.slabOf(rest).get(Slabs.offsetInSlab(rest), into, inFirstPage, length - inFirstPage);
    }
  }

  private static void copyFourWords(ByteBuffer source, int from, byte[] target) {
    WORD.set(target, 24, source.getLong(from + 24));
    WORD.set(target, 16, source.getLong(from + 16));
    WORD.set(target, 8, source.getLong(from + 8));
    WORD.set(target, 0, source.getLong(from));
  }

  public void writeValue(long address, long header, byte[] value, int offset, int valueLength) {
    if (isInOnePiece(address, header)) {
      write(address + Header.valueOffset(header), value, offset, valueLength);
    } else {
      writePieces(address, header, value, offset, valueLength);
    }
  }

  private void writePieces(long address, long header, byte[] value, int offset, int valueLength) {
    int inline = Header.inlineLength(header);
    int paged = valueLength - inline;
    if (paged > 0) {
      int page = firstValuePage(address, header);
      for (int done = 0; done < paged; page = PageList.next(pool, page)) {
        int length = Math.min(paged - done, RunList.length(pool, page) * PAGE_BYTES);
        write(Slabs.addressOf(page), value, offset + done, length);
        done += length;
      }
    }
    writeInline(address, header, 0, value, offset + paged, inline);
  }

  /** Fills in the end of a large value whose record has just been made longer by so much. */
  public void appendToValue(long address, long header, byte[] tail, int offset, int length) {
    int valueLength = valueLength(address, header) + length;
    setValuePages(address, header, valueLength, firstValuePage(address, header));
    writeInline(address, header, Header.inlineLength(header) - length, tail, offset, length);
  }

  private void writeInline(
      long address, long header, int from, byte[] bytes, int offset, int count) {
    for (int done = 0; done < count; ) {
      long to = follow(address, Header.valueOffset(header) + from + done);
      int length = Math.min(count - done, restOfPage(to));
      write(to, bytes, offset + done, length);
      done += length;
    }
  }

  /** Copies between two records, from and to the given offsets in them. */
  public void copy(long source, int sourceOffset, long target, int targetOffset, int bytes) {
    for (int done = 0; done < bytes; ) {
      long from = follow(source, sourceOffset + done);
      long to = follow(target, targetOffset + done);
      int length = Math.min(bytes - done, Math.min(restOfPage(from), restOfPage(to)));
      pool.copy(from, to, length);
      done += length;
    }
  }

  /** The address of a record's byte, which may be in the next page. */
  private long follow(long record, int offset) {
    int beyond = offset - restOfPage(record);
    return beyond < 0
        ? record + offset
        : Slabs.addressOf(PageList.next(pool, Slabs.pageOf(record))) + beyond;
  }

  private static int restOfPage(long address) {
    return PAGE_BYTES - Slabs.offsetInPage(address);
  }

  private void read(long address, int length, ValueSink sink) {
    sink.write(pool.slabOf(address), Slabs.offsetInSlab(address), length);
  }

  private void write(long address, byte[] source, int offset, int length) {
    pool.slabOf(address).put(Slabs.offsetInSlab(address), source, offset, length);
  }
}
