/**
 * The store as a whole: routes keys to shards, and fills, reads out and maintains them. Internal.
 */
@NullMarked
package dev.brine.server.store.engine;

import org.jspecify.annotations.NullMarked;
