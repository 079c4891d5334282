/** Keys, and the seeded families of functions that hash them. Internal. */
@NullMarked
package dev.brine.server.hash;

import org.jspecify.annotations.NullMarked;
