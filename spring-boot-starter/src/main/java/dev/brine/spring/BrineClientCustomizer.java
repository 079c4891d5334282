package dev.brine.spring;

import dev.brine.client.BrineClientBuilder;

/**
 * A bean that sets the client's options, after the properties have been applied. Declare a listener
 * as a bean instead: one that is set here replaces the meters.
 */
@FunctionalInterface
public interface BrineClientCustomizer {
  void customize(BrineClientBuilder builder);
}
