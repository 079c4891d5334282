/** Spring's cache annotations on Brine or memcached. Setting {@code brine.servers} turns it on. */
@NullMarked
package dev.brine.spring;

import org.jspecify.annotations.NullMarked;
