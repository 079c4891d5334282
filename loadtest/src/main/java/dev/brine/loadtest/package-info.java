/**
 * The load tester behind {@code bin/brine-load}. Internal: only its command line is an interface.
 *
 * <p>{@code cli} reads the flags and calls {@code driver}, {@code compare}, {@code replay} or
 * {@code tables}. Each of those measures, and hands its figures to {@code report}.
 */
@NullMarked
package dev.brine.loadtest;

import org.jspecify.annotations.NullMarked;
