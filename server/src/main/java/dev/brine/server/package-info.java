/**
 * The Brine server. Each package uses only those to its left:
 *
 * <pre>
 * memory, hash -> table -> store -> state, command -> security, metrics -> net -> cli
 * </pre>
 *
 * Internal.
 */
@NullMarked
package dev.brine.server;

import org.jspecify.annotations.NullMarked;
