/** The server's own tables under each hash function, measured beside the textbook's formulas. */
@NullMarked
package dev.brine.loadtest.tables;

import org.jspecify.annotations.NullMarked;
