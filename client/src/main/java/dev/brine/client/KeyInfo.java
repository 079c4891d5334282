package dev.brine.client;

import java.time.Duration;
import java.util.Optional;

/**
 * A key that a scan found.
 *
 * <p>Later releases may add components, and will keep this constructor. Read it through its
 * accessors: a record pattern would stop compiling.
 *
 * @param key the key
 * @param escaped true for a binary key, stored by another client, that is no valid key here; {@code
 *     key} then shows it with {@code %XX} escapes, and does not address the item
 * @param valueBytes the length of the value
 * @param ttl the time left, or empty if the item does not expire
 */
public record KeyInfo(String key, boolean escaped, int valueBytes, Optional<Duration> ttl) {}
