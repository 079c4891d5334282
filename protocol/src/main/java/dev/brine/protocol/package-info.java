/**
 * What both ends of memcached's text protocol agree on. Internal: the wire format is stable, and
 * these classes are not.
 */
@NullMarked
package dev.brine.protocol;

import org.jspecify.annotations.NullMarked;
