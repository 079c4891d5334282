package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Slabs;
import dev.brine.server.table.StoredKeys;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A shard's items in the byte order of their keys: an (a,b)-tree with b = 2a and a page per node.
 *
 * <pre>
 * node   | count: int | is leaf: int | item addresses: longs ... | child pages: ints ... |
 * </pre>
 *
 * <p>Each item stands once, in a leaf or an inner node, and its key is read from its record. Full
 * nodes are split and minimal ones refilled on the way down, so no operation has to climb back.
 */
public final class OrderedIndex {
  private static final int ITEMS_OFFSET = 8;
  private static final int LEAF_OFFSET = 4;

  /** The largest a for which 2a - 1 addresses fit a page: alone, and beside 2a children. */
  private static final int LEAF_DEGREE = 512;

  private static final int INNER_DEGREE = 341;
  private static final int CHILDREN_OFFSET = ITEMS_OFFSET + Long.BYTES * (2 * INNER_DEGREE - 1);

  private final PagePool pool;
  private final StoredKeys keys;
  private final PageList nodes;

  /** Pages for the splits of the next insert. */
  private final PageList spare;

  private final int leafDegree;
  private final int innerDegree;
  private final Key compared = new Key();
  private int root = NO_PAGE;
  private int height;

  OrderedIndex(PagePool pool, StoredKeys keys) {
    this(pool, keys, LEAF_DEGREE, INNER_DEGREE);
  }

  OrderedIndex(PagePool pool, StoredKeys keys, int leafDegree, int innerDegree) {
    this.pool = pool;
    this.keys = keys;
    this.nodes = new PageList(pool);
    this.spare = new PageList(pool);
    this.leafDegree = leafDegree;
    this.innerDegree = innerDegree;
  }

  public long bytes() {
    return (long) (nodes.size() + spare.size()) * PAGE_BYTES;
  }

  public void clear() {
    pool.releaseAll(nodes);
    pool.releaseAll(spare);
    height = 0;
    root = NO_PAGE;
  }

  /** Where the tree keeps a key's address, or zero. Valid until the next insert or removal. */
  long locate(Key key) {
    for (int node = root; node != NO_PAGE; ) {
      int found = search(node, key);
      if (found >= 0) {
        return itemField(node, found);
      }
      node = child(node, ~found);
    }
    return 0;
  }

  void repoint(long location, long address) {
    pool.putLong(location, address);
  }

  public long find(Key key) {
    long location = locate(key);
    return location == 0 ? NO_ITEM : pool.getLong(location);
  }

  long minimum() {
    return root == NO_PAGE ? NO_ITEM : extreme(root, false);
  }

  long maximum() {
    return root == NO_PAGE ? NO_ITEM : extreme(root, true);
  }

  long successor(Key key) {
    long[] first = {NO_ITEM};
    ascend(
        key,
        false,
        address -> {
          first[0] = address;
          return false;
        });
    return first[0];
  }

  long predecessor(Key key) {
    long best = NO_ITEM;
    for (int node = root; node != NO_PAGE; ) {
      int found = search(node, key);
      int smaller = found >= 0 ? found : ~found;
      best = smaller > 0 ? item(node, smaller - 1) : best;
      node = child(node, smaller);
    }
    return best;
  }

  /** Visits the items from a key upwards, for as long as the visitor returns true. */
  public void ascend(Key from, boolean inclusive, LongPredicate visitor) {
    ascend(root, from, inclusive, visitor);
  }

  @CanIgnoreReturnValue
  private boolean ascend(int node, @Nullable Key from, boolean inclusive, LongPredicate visitor) {
    if (node == NO_PAGE) {
      return true;
    }
    int found = from == null ? ~0 : search(node, from);
    int start = found < 0 ? ~found : inclusive ? found : found + 1;
    boolean more = ascend(child(node, start), from, inclusive, visitor);
    for (int i = start; more && i < count(node); i++) {
      more = visitor.test(item(node, i)) && ascend(child(node, i + 1), null, inclusive, visitor);
    }
    return more;
  }

  /** Secures the memory for one more key. False if the system refuses it. */
  boolean secureEntry() {
    int needed = height == 1 && !isFull(root) ? 0 : height + 1;
    return pool.fill(spare, needed);
  }

  /** Enters an absent key, after {@link #secureEntry}. */
  void insert(Key key, long address) {
    if (root == NO_PAGE) {
      root = newNode(true);
      height++;
    } else if (isFull(root)) {
      int below = root;
      root = newNode(false);
      height++;
      pool.putInt(childField(root, 0), below);
      splitChild(root, 0);
    }
    int node = root;
    while (!isLeaf(node)) {
      int at = ~search(node, key);
      if (isFull(child(node, at))) {
        splitChild(node, at);
      } else {
        node = child(node, at);
      }
    }
    insertAt(node, ~search(node, key), address, 0, NO_PAGE);
  }

  private void splitChild(int parent, int at) {
    int left = child(parent, at);
    int right = newNode(isLeaf(left));
    int half = degree(left) - 1;
    copy(left, half + 1, right, 0, half);
    setCount(left, half);
    setCount(right, half);
    insertAt(parent, at, item(left, half), at + 1, right);
  }

  /** The key must be present. */
  public void remove(Key key) {
    int node = root;
    while (true) {
      int found = search(node, key);
      if (isLeaf(node)) {
        removeAt(node, found, 0);
        break;
      }
      int at = found >= 0 ? found : ~found;
      if (isMinimal(child(node, at))) {
        refillChild(node, at);
      } else if (found >= 0) {
        pool.putLong(itemField(node, at), removeMaximum(child(node, at)));
        break;
      } else {
        node = child(node, at);
      }
    }
    if (count(root) == 0) {
      int emptied = root;
      root = child(root, 0);
      height--;
      release(emptied);
      pool.releaseAll(spare);
    }
  }

  private long removeMaximum(int top) {
    int node = top;
    while (!isLeaf(node)) {
      if (isMinimal(child(node, count(node)))) {
        refillChild(node, count(node));
      }
      node = child(node, count(node));
    }
    setCount(node, count(node) - 1);
    return item(node, count(node));
  }

  /** Gives a minimal child one more item from a sibling, or merges the two. */
  private void refillChild(int parent, int at) {
    int separator = at > 0 ? at - 1 : 0;
    int left = child(parent, separator);
    int right = child(parent, separator + 1);
    long between = item(parent, separator);
    int leftCount = count(left);
    if (!isMinimal(left)) {
      insertAt(right, 0, between, 0, child(left, leftCount));
      pool.putLong(itemField(parent, separator), item(left, leftCount - 1));
      setCount(left, leftCount - 1);
    } else if (!isMinimal(right)) {
      insertAt(left, leftCount, between, leftCount + 1, child(right, 0));
      pool.putLong(itemField(parent, separator), item(right, 0));
      removeAt(right, 0, 0);
    } else {
      pool.putLong(itemField(left, leftCount), between);
      copy(right, 0, left, leftCount + 1, count(right));
      setCount(left, leftCount + 1 + count(right));
      removeAt(parent, separator, separator + 1);
      release(right);
    }
  }

  /** The key's position in a node, or the complement of the position that it would take. */
  private int search(int node, Key key) {
    int low = 0;
    int high = count(node) - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      keys.load(item(node, middle), compared);
      int order = compared.compare(key);
      if (order == 0) {
        return middle;
      } else if (order < 0) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return ~low;
  }

  private long extreme(int top, boolean highest) {
    int node = top;
    while (!isLeaf(node)) {
      node = child(node, highest ? count(node) : 0);
    }
    return item(node, highest ? count(node) - 1 : 0);
  }

  private void insertAt(int node, int at, long address, int childAt, int child) {
    int count = count(node);
    moveBytes(itemField(node, at), itemField(node, at + 1), Long.BYTES * (count - at));
    pool.putLong(itemField(node, at), address);
    if (!isLeaf(node)) {
      long field = childField(node, childAt);
      moveBytes(field, field + Integer.BYTES, Integer.BYTES * (count + 1 - childAt));
      pool.putInt(field, child);
    }
    setCount(node, count + 1);
  }

  private void removeAt(int node, int at, int childAt) {
    int count = count(node) - 1;
    moveBytes(itemField(node, at + 1), itemField(node, at), Long.BYTES * (count - at));
    if (!isLeaf(node)) {
      long field = childField(node, childAt);
      moveBytes(field + Integer.BYTES, field, Integer.BYTES * (count + 1 - childAt));
    }
    setCount(node, count);
  }

  /** Copies some items to another node, with the children on both sides of them. */
  private void copy(int source, int from, int target, int to, int count) {
    moveBytes(itemField(source, from), itemField(target, to), Long.BYTES * count);
    if (!isLeaf(source)) {
      moveBytes(childField(source, from), childField(target, to), Integer.BYTES * (count + 1));
    }
  }

  private void moveBytes(long from, long to, int length) {
    if (length > 0) {
      pool.copy(from, to, length);
    }
  }

  private int newNode(boolean leaf) {
    int node = spare.removeLast();
    nodes.addLast(node);
    setCount(node, 0);
    pool.putInt(Slabs.addressOf(node) + LEAF_OFFSET, leaf ? 1 : 0);
    return node;
  }

  private void release(int node) {
    nodes.remove(node);
    pool.release(node);
  }

  int root() {
    return root;
  }

  int count(int node) {
    return pool.getInt(Slabs.addressOf(node));
  }

  public long item(int node, int at) {
    return pool.getLong(itemField(node, at));
  }

  /** No page, in a leaf. */
  int child(int node, int at) {
    return isLeaf(node) ? NO_PAGE : pool.getInt(childField(node, at));
  }

  private void setCount(int node, int count) {
    pool.putInt(Slabs.addressOf(node), count);
  }

  private boolean isLeaf(int node) {
    return pool.getInt(Slabs.addressOf(node) + LEAF_OFFSET) != 0;
  }

  private int degree(int node) {
    return isLeaf(node) ? leafDegree : innerDegree;
  }

  private boolean isFull(int node) {
    return count(node) == 2 * degree(node) - 1;
  }

  private boolean isMinimal(int node) {
    return count(node) == degree(node) - 1;
  }

  private static long itemField(int node, int at) {
    return Slabs.addressOf(node) + ITEMS_OFFSET + (long) Long.BYTES * at;
  }

  private static long childField(int node, int at) {
    return Slabs.addressOf(node) + CHILDREN_OFFSET + (long) Integer.BYTES * at;
  }
}
