/**
 * Brine beside its peers. Each {@code Part} is one experiment and gives one section of the report.
 * Those over TCP start their servers in an {@code Arena}, where the contenders take turns.
 * Internal.
 */
@NullMarked
package dev.brine.loadtest.compare;

import org.jspecify.annotations.NullMarked;
