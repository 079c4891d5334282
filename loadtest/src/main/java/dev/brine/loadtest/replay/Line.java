package dev.brine.loadtest.replay;

/** A line that is not blank, and its number from 1. */
record Line(long number, String text) {}
