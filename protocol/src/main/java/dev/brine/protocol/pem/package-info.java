/** Certificates and keys from PEM files, for both ends of a connection. Internal. */
@NullMarked
package dev.brine.protocol.pem;

import org.jspecify.annotations.NullMarked;
