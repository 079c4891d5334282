package dev.brine.client;

/**
 * A key that is much in demand.
 *
 * @param key the key
 * @param escaped as in {@link KeyInfo}
 * @param node the node that serves it, as {@code host:port}
 * @param requestsPerSecond that node's estimate for about the last minute
 */
public record HotKey(String key, boolean escaped, String node, long requestsPerSecond) {}
