package dev.brine.spring;

import dev.brine.client.BrineClient;
import dev.brine.client.NodeState;
import java.util.Map;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The health indicator, in each Spring Boot's own types. The cache is up while any node is. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnProperty(name = "management.health.brine.enabled", matchIfMissing = true)
class BrineHealth {

  private static String statusOf(Map<String, NodeState> nodes) {
    return nodes.containsValue(NodeState.UP) ? "UP" : "DOWN";
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.actuate.health.HealthIndicator")
  static class OnBoot3 {
    @Bean
    @ConditionalOnMissingBean(name = "brineHealthIndicator")
    org.springframework.boot.actuate.health.HealthIndicator brineHealthIndicator(
        BrineClient client) {
      return () -> {
        Map<String, NodeState> nodes = client.nodes();
        return org.springframework.boot.actuate.health.Health.status(statusOf(nodes))
            .withDetails(nodes)
            .build();
      };
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
  static class OnBoot4 {
    @Bean
    @ConditionalOnMissingBean(name = "brineHealthIndicator")
    org.springframework.boot.health.contributor.HealthIndicator brineHealthIndicator(
        BrineClient client) {
      return () -> {
        Map<String, NodeState> nodes = client.nodes();
        return org.springframework.boot.health.contributor.Health.status(statusOf(nodes))
            .withDetails(nodes)
            .build();
      };
    }
  }
}
