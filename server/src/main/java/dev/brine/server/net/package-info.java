/**
 * Connections, and the order in which they are served. Internal.
 *
 * <pre>
 * NetServer            listens, and deals connections out to the event loops
 *   Worker               one for each loop: its connections and their timeouts
 *     RequestBatcher       the run queue: a batch of connections reads, is served, and writes
 *     StallDetector        closes clients that hold memory which others need, and do not move
 *     Connection           follows the table in ConnectionState, on a ClientSocket
 * </pre>
 *
 * <p>A connection stays on one loop, and everything about it is confined to that thread.
 */
@NullMarked
package dev.brine.server.net;

import org.jspecify.annotations.NullMarked;
