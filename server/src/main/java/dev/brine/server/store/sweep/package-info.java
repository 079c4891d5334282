/** Wins back one shard's memory without evicting, from dead items and dirty pages. Internal. */
@NullMarked
package dev.brine.server.store.sweep;

import org.jspecify.annotations.NullMarked;
