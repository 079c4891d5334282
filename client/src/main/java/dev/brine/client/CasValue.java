package dev.brine.client;

/**
 * A value with the token that {@link Cache#cas} needs to replace it.
 *
 * <p>Later releases may add components, and will keep this constructor. Read it through its
 * accessors: a record pattern would stop compiling.
 *
 * @param <V> the type of the value
 * @param value the value
 * @param cas an opaque token that changes whenever the item does
 */
public record CasValue<V>(V value, long cas) {}
