package dev.brine.spring;

import dev.brine.client.BrineClient;
import dev.brine.client.BrineClientBuilder;
import dev.brine.client.ClientListener;
import dev.brine.client.NodeState;
import java.util.List;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnExpression;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/** Supplies a client, a cache manager, meters and a health indicator. Each yields to your own. */
@AutoConfiguration(
    beforeName = {
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration",
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
    })
@Conditional(OnServersCondition.class)
@EnableConfigurationProperties(BrineProperties.class)
@Import(BrineHealth.class)
public class BrineAutoConfiguration {
  private static final String NO_OTHER_CACHE_TYPE = "'${spring.cache.type:}'.isEmpty()";

  BrineAutoConfiguration() {}

  @Bean
  @ConditionalOnMissingBean
  BrineClient brineClient(
      BrineProperties properties,
      ObjectProvider<ClientListener> listeners,
      ObjectProvider<BrineClientCustomizer> customizers) {
    BrineClientBuilder builder = BrineClient.builder();
    if (properties.timeout() != null) {
      builder.timeout(properties.timeout());
    }
    if (properties.followDns() != null) {
      builder.followDns(properties.followDns());
    }
    if (properties.username() != null && properties.password() != null) {
      builder.login(properties.username(), properties.password());
    }
    if (properties.tls()) {
      builder.tls();
    }
    List<ClientListener> all = listeners.orderedStream().toList();
    if (!all.isEmpty()) {
      builder.listener(new AllListeners(all));
    }
    customizers.orderedStream().forEach(customizer -> customizer.customize(builder));
    return builder.connect(properties.servers());
  }

  @Bean
  @ConditionalOnMissingBean(CacheManager.class)
  @ConditionalOnExpression(NO_OTHER_CACHE_TYPE)
  BrineCacheManager cacheManager(
      BrineClient client, BrineProperties properties, ObjectProvider<CacheFormat> format) {
    BrineProperties.Caches caches = properties.cache();
    return new BrineCacheManager(
        client, format.getIfAvailable(CacheFormat::json), caches.prefix(), caches::ttlOf);
  }

  @Bean
  SmartInitializingSingleton brineCacheTyping(ObjectProvider<CacheAspectSupport> aspects) {
    return () -> aspects.forEach(TypingCacheResolver::install);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnMissingBean({CacheAspectSupport.class, CacheManager.class})
  @ConditionalOnExpression(NO_OTHER_CACHE_TYPE)
  @EnableCaching
  static class Caching {}

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "io.micrometer.core.instrument.MeterRegistry")
  static class Metrics {
    @Bean
    BrineMeters brineMeters() {
      return new BrineMeters();
    }

    @Bean
    SmartInitializingSingleton brineCacheMeters(BrineMeters meters, ListableBeanFactory beans) {
      return () ->
          beans
              .getBeansOfType(BrineCacheManager.class)
              .forEach((name, manager) -> manager.observe(cache -> meters.watch(name, cache)));
    }
  }

  private record AllListeners(List<ClientListener> listeners) implements ClientListener {
    @Override
    public void onOperation(Operation operation) {
      listeners.forEach(listener -> listener.onOperation(operation));
    }

    @Override
    public void onNodeState(String node, NodeState state) {
      listeners.forEach(listener -> listener.onNodeState(node, state));
    }
  }
}
