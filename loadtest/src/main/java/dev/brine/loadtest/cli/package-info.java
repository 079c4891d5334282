/**
 * The command line: one class per command, which checks its flags and starts the measurement.
 * Internal.
 */
@NullMarked
package dev.brine.loadtest.cli;

import org.jspecify.annotations.NullMarked;
