/** Large values on their way into and out of the cache, and the quota that they share. Internal. */
@NullMarked
package dev.brine.server.command.transfer;

import org.jspecify.annotations.NullMarked;
