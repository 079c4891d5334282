package dev.brine.spring;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches if {@code brine.servers} is set. ConditionalOnProperty would overlook a YAML list. */
final class OnServersCondition extends SpringBootCondition {

  @Override
  public ConditionOutcome getMatchOutcome(
      ConditionContext context, AnnotatedTypeMetadata metadata) {
    String[] servers =
        Binder.get(context.getEnvironment())
            .bind("brine.servers", String[].class)
            .orElse(new String[0]);
    return new ConditionOutcome(servers.length > 0, "brine.servers names " + servers.length);
  }
}
