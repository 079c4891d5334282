/**
 * Flow control: the interface to a socket, the queues of a connection's bytes, and the budget that
 * bounds them. Internal.
 *
 * <p>The server applies backpressure by not reading. A client that does not take its replies is not
 * served, its requests stay in the kernel, and TCP then stops it from sending. So a connection
 * needs only one read and one turn's replies in memory. It may hold more while the {@link
 * dev.brine.server.net.flow.BufferBudget} has room, because some clients write many requests before
 * they read any reply, and would otherwise wait for the server while it waits for them.
 */
@NullMarked
package dev.brine.server.net.flow;

import org.jspecify.annotations.NullMarked;
