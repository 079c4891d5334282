/** Passwords and certificates, and the reading of their files. Internal. */
@NullMarked
package dev.brine.server.security;

import org.jspecify.annotations.NullMarked;
