/** The pool of off-heap pages, and the lists and arrays that are made of them. Internal. */
@NullMarked
package dev.brine.server.memory;

import org.jspecify.annotations.NullMarked;
