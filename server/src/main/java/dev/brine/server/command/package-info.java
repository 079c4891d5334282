/**
 * What commands work with: a connection's session, its replies and large values, and the service
 * that all connections share. It knows nothing of sockets. Internal.
 */
@NullMarked
package dev.brine.server.command;

import org.jspecify.annotations.NullMarked;
