/**
 * The programs that a comparison starts: their lifetimes, their cores and their memory. Internal.
 */
@NullMarked
package dev.brine.loadtest.process;

import org.jspecify.annotations.NullMarked;
