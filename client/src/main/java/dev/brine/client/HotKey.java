package dev.brine.client;

/**
 * A key that is much in demand.
 *
 * <p>Later releases may add components, and will keep this constructor. Read it through its
 * accessors: a record pattern would stop compiling.
 *
 * @param key the key
 * @param escaped as in {@link KeyInfo}
 * @param node the node that serves it, as {@code host:port}
 * @param requestsPerSecond that node's estimate for about the last minute
 */
public record HotKey(String key, boolean escaped, String node, long requestsPerSecond) {}
