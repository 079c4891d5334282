/**
 * Internal: takes a request to its node and brings the reply back.
 *
 * <pre>
 * any thread    Node.submit --> Backlog.waiting
 * I/O thread    waiting --> Connection --> Backlog.inFlight --> reply --> future completes
 * lookup thread resolves a host name for one connection attempt
 * dns thread    keeps the list of nodes up to date, if the client follows DNS
 * watchdog      reports a stalled I/O thread, and times its blocking calls out meanwhile
 * stand-ins     time its futures out meanwhile, and so run their callbacks
 * </pre>
 *
 * A node has one connection and stays on one I/O thread. Replies come in the order of the requests,
 * so a request stays in flight until its reply or the end of the connection, even after a timeout.
 */
@NullMarked
package dev.brine.client.internal.net;

import org.jspecify.annotations.NullMarked;
