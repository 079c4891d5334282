/**
 * A Brine server for tests. Start at {@link dev.brine.testing.BrineTestServer}. Everything under
 * {@code internal} may change in any release.
 */
@NullMarked
package dev.brine.testing;

import org.jspecify.annotations.NullMarked;
