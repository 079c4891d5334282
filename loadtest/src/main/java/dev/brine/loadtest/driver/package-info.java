/**
 * Puts load on a server and checks its replies.
 *
 * <p>A {@code Driver} has one {@code Worker} per thread. A worker draws requests from a {@code
 * Script}, sends them down its {@code Links}, and counts the outcomes in a {@code Tally}. Workers
 * share nothing, and on plain sockets they allocate nothing per request. Internal.
 */
@NullMarked
package dev.brine.loadtest.driver;

import org.jspecify.annotations.NullMarked;
