/** One stripe of the cache: its items, sweeper and policy behind one lock. Internal. */
@NullMarked
package dev.brine.server.store.shard;

import org.jspecify.annotations.NullMarked;
