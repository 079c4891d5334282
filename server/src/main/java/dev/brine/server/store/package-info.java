/**
 * The storage engine behind {@link dev.brine.server.store.Cache}. Internal.
 *
 * <pre>
 * ShardedStore   routes keys to shards; its Reclaimer moves pages between them
 *   Shard          one lock around everything below
 *     Eviction       chooses what goes, from an AccessHistory
 *     Sweeper        finds dead items and cleans the pages they leave
 *     ShardItems     keeps the KeyIndex and the OrderedIndex in step with
 *       ItemStorage    Records in two Logs, and the whole pages of large values
 * </pre>
 *
 * <p>Locks: a thread waits for a shard's lock only while it holds no other. It may try for a second
 * one to reclaim memory. The page pool's monitor comes last.
 */
@NullMarked
package dev.brine.server.store;

import org.jspecify.annotations.NullMarked;
