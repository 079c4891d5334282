/**
 * The classic, meta and binary protocols. Each reads a request's arguments, calls an operation, and
 * words its outcome. Internal.
 */
@NullMarked
package dev.brine.server.command.dialect;

import org.jspecify.annotations.NullMarked;
