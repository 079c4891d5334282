/** The state file, which carries the cache across a clean restart. Internal. */
@NullMarked
package dev.brine.server.state;

import org.jspecify.annotations.NullMarked;
