/** Chooses which of a shard's items go when memory is short. Internal. */
@NullMarked
package dev.brine.server.store.eviction;

import org.jspecify.annotations.NullMarked;
