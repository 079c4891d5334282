/**
 * What commands see of a storage engine: a {@link dev.brine.server.store.Cache}. Brine's own engine
 * is in the packages below this one, each of which uses only those listed after it. Internal.
 *
 * <pre>
 * engine     routes keys to shards; fills, reads out and maintains the whole
 * listing    walks over the keys
 * reclaim    moves pages between shards
 * shard      one lock around everything below
 * eviction   chooses what goes
 * sweep      finds dead items and cleans the pages they leave
 * log        records in logs of pages, and the indexes that point at them
 * </pre>
 *
 * <p>Locks: a thread waits for a shard's lock only while it holds no other. It may try for a second
 * one to reclaim memory. The page pool's monitor comes last.
 */
@NullMarked
package dev.brine.server.store;

import org.jspecify.annotations.NullMarked;
