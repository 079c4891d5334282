/** What each operation on a key does and counts, whichever dialect asks for it. Internal. */
@NullMarked
package dev.brine.server.command.operation;

import org.jspecify.annotations.NullMarked;
