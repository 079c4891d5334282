/**
 * The server's own tables under each hash function, measured beside the textbook's formulas.
 * Internal.
 */
@NullMarked
package dev.brine.loadtest.tables;

import org.jspecify.annotations.NullMarked;
