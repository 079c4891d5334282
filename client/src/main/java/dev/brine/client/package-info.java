/**
 * A client for Brine, memcached and twemproxy. Start at {@link dev.brine.client.BrineClient}.
 *
 * <p>This package is the whole public API. Everything under {@code internal} may change in any
 * release.
 */
@NullMarked
package dev.brine.client;

import org.jspecify.annotations.NullMarked;
