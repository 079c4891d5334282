package dev.brine.server.memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.util.concurrent.locks.LockSupport;

/**
 * The cache's memory as addresses: off-heap slabs, each cut into equal pages.
 *
 * <pre>
 * address   | slab: 15 bits | page in slab: 10 bits | offset: 13 bits |
 * slab      | descriptors: 1,024 x 40 bytes = 5 pages | 1,019 pages | 64 spare bytes |
 * </pre>
 *
 * <p>A page's descriptor holds its list links, and whatever else its owner wants. Descriptors come
 * first in a slab, so neither page 0 nor address 0 is ever handed out. The spare bytes let keys be
 * read in whole words up to the last byte. A slab is never given back, so an address that was once
 * valid can always be read.
 */
public abstract class Slabs {
  public static final int PAGE_SHIFT = 13;
  public static final int PAGE_BYTES = 1 << PAGE_SHIFT;
  public static final int NO_PAGE = 0;
  public static final int CACHE_LINE_BYTES = 64;
  public static final int SLAB_BYTES = 1 << 23;
  public static final int ADDRESS_BITS = 38;

  /** Stops a little short of the address space, which leaves room to overdraw. */
  public static final long MAX_BYTES = 250L << 30;

  /** Where a page's owner may start to use the descriptor, after the two links. */
  public static final int DESCRIPTOR_FREE_START = 8;

  /** How far past any address it is safe to read. */
  public static final int SPARE_BYTES = 64;

  public static final int DESCRIPTOR_BYTES = 40;
  static final int SLAB_PAGES = SLAB_BYTES / PAGE_BYTES;
  static final int DESCRIPTOR_PAGES = SLAB_PAGES * DESCRIPTOR_BYTES / PAGE_BYTES;
  static final int MAX_SLABS = (int) ((1L << ADDRESS_BITS) / SLAB_BYTES);

  private static final int SYSTEM_PAGE_BYTES = 4 << 10;
  private static final int TOUCHED_IN_A_ROW_BYTES = 512 << 10;

  private static final VarHandle INT =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  private static final byte[] ZEROS = new byte[PAGE_BYTES];

  /** Direct buffers are of this type, and naming it saves a class check on every access. */
  private final MappedByteBuffer[] slabs = new MappedByteBuffer[MAX_SLABS];

  private volatile int slabCount;

  int slabCount() {
    return slabCount;
  }

  /**
   * Has the system back the latest slab, up to a total size, and changes nothing in it. A huge page
   * can take milliseconds, so after each step others get the core for as long.
   */
  void touchLatestSlab(long upToBytes) {
    long start = (long) (slabCount - 1) * SLAB_BYTES;
    long end = Math.min(start + SLAB_BYTES, upToBytes);
    for (long step = start; step < end; step += TOUCHED_IN_A_ROW_BYTES) {
      long startNanos = System.nanoTime();
      for (int offset = 0; offset < TOUCHED_IN_A_ROW_BYTES; offset += SYSTEM_PAGE_BYTES) {
        INT.getAndAdd(slabOf(step), offsetInSlab(step) + offset, 0);
      }
      LockSupport.parkNanos(System.nanoTime() - startNanos);
    }
  }

  synchronized void append(MappedByteBuffer slab) {
    // Readers look for the slab itself, which costs them less than the volatile count would.
    VarHandle.releaseFence();
    slabs[slabCount] = slab;
    slabCount = slabCount + 1;
  }

  public static long addressOf(int page) {
    return (long) page << PAGE_SHIFT;
  }

  public static int pageOf(long address) {
    return (int) (address >>> PAGE_SHIFT);
  }

  public static int offsetInPage(long address) {
    return (int) address & (PAGE_BYTES - 1);
  }

  public static long descriptorOf(int page) {
    return addressOf(page & -SLAB_PAGES) + (long) (page & (SLAB_PAGES - 1)) * DESCRIPTOR_BYTES;
  }

  public static int offsetInSlab(long address) {
    return (int) address & (SLAB_BYTES - 1);
  }

  public ByteBuffer slabOf(long address) {
    return slab(slabNumber(address));
  }

  ByteBuffer slab(int number) {
    return slabs[number];
  }

  static int slabNumber(long address) {
    return (int) (address >>> Integer.numberOfTrailingZeros(SLAB_BYTES));
  }

  public long getLong(long address) {
    return slabOf(address).getLong(offsetInSlab(address));
  }

  public void putLong(long address, long value) {
    slabOf(address).putLong(offsetInSlab(address), value);
  }

  public int getInt(long address) {
    return slabOf(address).getInt(offsetInSlab(address));
  }

  public void putInt(long address, int value) {
    slabOf(address).putInt(offsetInSlab(address), value);
  }

  public int getChar(long address) {
    return slabOf(address).getChar(offsetInSlab(address));
  }

  public void putChar(long address, int value) {
    slabOf(address).putChar(offsetInSlab(address), (char) value);
  }

  public int getByte(long address) {
    return slabOf(address).get(offsetInSlab(address));
  }

  public void putByte(long address, int value) {
    slabOf(address).put(offsetInSlab(address), (byte) value);
  }

  /** Copies between two ranges that each lie within a run. They may overlap. */
  public void copy(long from, long to, int length) {
    slabOf(to).put(offsetInSlab(to), slabOf(from), offsetInSlab(from), length);
  }

  public void zero(int page) {
    long address = addressOf(page);
    slabOf(address).put(offsetInSlab(address), ZEROS);
  }

  /** Whether any thread may read there, and {@link #SPARE_BYTES} on, whoever owns the page. */
  public boolean isReadable(long address) {
    return address >>> ADDRESS_BITS == 0 && slabOf(address) != null;
  }

  /** Reads any address at all, from any thread. What it returns may be anything. */
  public long peekLong(long address) {
    return isReadable(address) ? getLong(address) : 0;
  }
}
