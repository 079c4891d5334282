/** Frees pages for a writer, from whichever shard can best spare them. Internal. */
@NullMarked
package dev.brine.server.store.reclaim;

import org.jspecify.annotations.NullMarked;
