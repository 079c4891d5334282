package dev.brine.server.net;

/**
 * How the connections of one listener carry their bytes.
 *
 * @param closesAtEndOfInput whether Netty would close one when the client shuts down its side
 * @param writesDirectly whether replies may take the {@link Shortcut}
 */
record Wire(boolean encrypts, boolean closesAtEndOfInput, boolean writesDirectly) {}
