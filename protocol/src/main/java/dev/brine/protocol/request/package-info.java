/**
 * The server's side of the wire: bytes in, reusable {@link dev.brine.protocol.request.Request}s
 * out. It knows nothing of storage or sockets. Internal.
 */
@NullMarked
package dev.brine.protocol.request;

import org.jspecify.annotations.NullMarked;
