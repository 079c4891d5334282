/**
 * The eviction policy, free of storage, so that the store and its models run the same code.
 * Internal.
 *
 * <p><b>The promise.</b> An item is <em>fresh</em> until a set share of the cache has been written
 * after it, and a fresh item is not evicted.
 *
 * <p><b>Two queues.</b> As in W-TinyLFU (Einziger, Friedman and Manes, 2017), new items enter a
 * <em>window</em>, and those that are worth it go on to the <em>main</em> queue. As in CLOCK and
 * S3-FIFO (Yang and others, 2023), both are FIFO queues: a hit only marks the item, which is judged
 * when it reaches the front. A marked item stays. An unmarked one stays if its hit density, which
 * is its predicted hits for each byte, is above a threshold. That measure is from LHD (Beckmann,
 * Chen and Cidon, 2018). The prediction is learned, by the item's age and by its key's count in a
 * frequency sketch. {@link dev.brine.server.store.policy.EvictionRule} is the whole verdict.
 *
 * <p><b>The window's size.</b> A short window protects popular items from scans and loops. A long
 * one keeps values that are read once, long after they were written, and the longest makes the
 * policy LRU. A window that is a little too short for such reads sees none of them, so hill
 * climbing would never find them. Instead, miniature simulations (Waldspurger and others, 2017) run
 * this same policy on a sample of the keys with several windows, and the cache follows the one that
 * misses least. That is {@link dev.brine.server.store.policy.WindowTuner}.
 *
 * <p>{@link dev.brine.server.store.policy.Tuning} has every number, with its reason.
 */
@NullMarked
package dev.brine.server.store.policy;

import org.jspecify.annotations.NullMarked;
