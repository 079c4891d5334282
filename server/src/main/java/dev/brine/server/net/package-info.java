/**
 * Sockets, on Netty. Internal.
 *
 * <pre>
 * NetServer     listens, and deals connections out to the event loops
 *   Loop          one thread: an Interpreter, an input window, a share of the BufferBudget
 *     Stalls        closes clients that hold memory which others need, and do not move
 *     Connection    gives the Interpreter turns, and pauses when the client lags
 *       Receiver, Inbox, ReadAhead   the way in
 *       Outbox                       the way out
 *       Holdings                     what it holds, and when it last moved
 * </pre>
 *
 * <p>A connection stays on one loop, and everything about it is confined to that thread.
 */
@NullMarked
package dev.brine.server.net;

import org.jspecify.annotations.NullMarked;
