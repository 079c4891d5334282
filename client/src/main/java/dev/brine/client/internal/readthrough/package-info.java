/** Internal: the read-through view, built on the lookups and loads in {@code command}. */
@NullMarked
package dev.brine.client.internal.readthrough;

import org.jspecify.annotations.NullMarked;
