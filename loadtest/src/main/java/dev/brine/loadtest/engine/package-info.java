/**
 * The two engines as the load tester uses them: Brine's store directly, and Caffeine as a server.
 * Internal.
 */
@NullMarked
package dev.brine.loadtest.engine;

import org.jspecify.annotations.NullMarked;
