/**
 * Turns a connection's bytes into requests, a batch at a time, and hands each to its dialect.
 * Internal.
 */
@NullMarked
package dev.brine.server.command.interpreter;

import org.jspecify.annotations.NullMarked;
