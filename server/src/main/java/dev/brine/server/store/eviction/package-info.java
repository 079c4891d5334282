/** Applies the eviction policy to one shard's logs. Internal. */
@NullMarked
package dev.brine.server.store.eviction;

import org.jspecify.annotations.NullMarked;
