/**
 * The flags, and the assembly of a running server from them. Only the flags are public API.
 * Internal.
 */
@NullMarked
package dev.brine.server.cli;

import org.jspecify.annotations.NullMarked;
