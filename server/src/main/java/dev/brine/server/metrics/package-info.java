/** The HTTP endpoint for Prometheus and health checks. Internal. */
@NullMarked
package dev.brine.server.metrics;

import org.jspecify.annotations.NullMarked;
