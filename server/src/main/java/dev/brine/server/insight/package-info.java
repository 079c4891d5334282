/**
 * Watches the store, and tells operators what more memory would buy and what fills the cache.
 * Internal.
 */
@NullMarked
package dev.brine.server.insight;

import org.jspecify.annotations.NullMarked;
