/** Notices threads that have stopped making progress. Internal. */
@NullMarked
package dev.brine.server.health;

import org.jspecify.annotations.NullMarked;
