/** Commands on the server as a whole: statistics, flushes and key listings. Internal. */
@NullMarked
package dev.brine.server.command.admin;

import org.jspecify.annotations.NullMarked;
