/**
 * Where a shard's items lie: records in logs of pages, and the indexes that point at them.
 * Internal.
 */
@NullMarked
package dev.brine.server.store.log;

import org.jspecify.annotations.NullMarked;
