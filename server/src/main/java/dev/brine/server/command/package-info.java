/**
 * What each command means. An {@link dev.brine.server.command.Interpreter} per thread turns a
 * connection's bytes into calls on a {@link dev.brine.server.store.Cache} and into reply bytes. It
 * knows nothing of sockets. Internal.
 */
@NullMarked
package dev.brine.server.command;

import org.jspecify.annotations.NullMarked;
