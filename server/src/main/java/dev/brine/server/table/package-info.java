/**
 * Hash tables from keys to item addresses. A {@link dev.brine.server.table.Table} has a fixed size
 * and seed; a {@link dev.brine.server.table.KeyIndex} moves from one table to the next in small
 * steps. Nothing here locks: the owning shard does. Internal.
 */
@NullMarked
package dev.brine.server.table;

import org.jspecify.annotations.NullMarked;
