/** Internal: the public interfaces, built from the operations in {@code command}. */
@NullMarked
package dev.brine.client.internal;

import org.jspecify.annotations.NullMarked;
