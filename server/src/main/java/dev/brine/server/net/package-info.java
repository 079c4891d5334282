/**
 * Sockets, on Netty. Internal.
 *
 * <pre>
 * NetServer     listens, and deals connections out to the event loops
 *   Loop          one thread: an Interpreter, an input window, a share of the BufferBudget
 *     Connection    reads, gives the Interpreter turns, writes, and pauses when the client lags
 * </pre>
 *
 * <p>A connection stays on one loop, and everything about it is confined to that thread.
 */
@NullMarked
package dev.brine.server.net;

import org.jspecify.annotations.NullMarked;
