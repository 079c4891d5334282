/** What a load consists of: keys, their popularity, values and the mix of operations. Internal. */
@NullMarked
package dev.brine.loadtest.workload;

import org.jspecify.annotations.NullMarked;
