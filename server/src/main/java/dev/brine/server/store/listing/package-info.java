/** Walks over the keys, a few at a time. Internal. */
@NullMarked
package dev.brine.server.store.listing;

import org.jspecify.annotations.NullMarked;
