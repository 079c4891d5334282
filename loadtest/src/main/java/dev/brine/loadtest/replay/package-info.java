/** Hit ratios: reads or generates a trace, and plays it through each eviction policy. Internal. */
@NullMarked
package dev.brine.loadtest.replay;

import org.jspecify.annotations.NullMarked;
