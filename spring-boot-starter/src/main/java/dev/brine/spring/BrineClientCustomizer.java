package dev.brine.spring;

import dev.brine.client.BrineClientBuilder;

/** A bean that sets the client's options, after the properties have been applied. */
@FunctionalInterface
public interface BrineClientCustomizer {
  void customize(BrineClientBuilder builder);
}
