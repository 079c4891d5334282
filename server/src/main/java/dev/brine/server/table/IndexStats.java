package dev.brine.server.table;

import dev.brine.server.hash.HashFamily;

/**
 * The state of one shard's index.
 *
 * @param meanProbes the probes needed to find a present key, from a sample of the slots
 * @param longestProbe the longest search since the table was last rebuilt
 */
public record IndexStats(
    HashFamily family,
    long items,
    long slots,
    long tombstones,
    double meanProbes,
    int longestProbe,
    long resizes,
    long purges,
    long reseeds,
    boolean rebuilding) {}
