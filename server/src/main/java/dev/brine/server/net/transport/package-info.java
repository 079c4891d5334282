/**
 * All the code that knows a transport. Internal.
 *
 * <p>On epoll, Brine owns its sockets and makes their system calls itself, while Netty's event loop
 * tells it which are ready. NIO and io_uring use Netty's channels, at the cost of a copy each way.
 * TLS wraps either kind.
 */
@NullMarked
package dev.brine.server.net.transport;

import org.jspecify.annotations.NullMarked;
