/** The client's side of the wire: turns a server's bytes into {@link Reply} objects. Internal. */
@NullMarked
package dev.brine.protocol.reply;

import org.jspecify.annotations.NullMarked;
