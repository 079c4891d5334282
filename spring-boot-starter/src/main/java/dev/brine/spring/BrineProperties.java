package dev.brine.spring;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The settings under {@code brine}.
 *
 * @param servers Servers, each as host:port.
 * @param timeout How long a request may take. The default is 2s.
 * @param followDns How often to look the servers up, making a node of each address.
 * @param username User name, for servers that want a login.
 * @param password Password of that user.
 * @param tls Whether to use TLS, with the JVM's default trust.
 * @param cache Settings of the caches.
 */
@ConfigurationProperties("brine")
record BrineProperties(
    List<String> servers,
    @Nullable Duration timeout,
    @Nullable Duration followDns,
    @Nullable String username,
    @Nullable String password,
    boolean tls,
    @DefaultValue Caches cache) {

  BrineProperties {
    if ((username == null) != (password == null)) {
      throw new IllegalArgumentException("Set both brine.username and brine.password, or neither.");
    }
  }

  /**
   * The settings under {@code brine.cache}.
   *
   * @param ttl TTL of every cache that has none of its own.
   * @param ttls TTL of each cache, by its name.
   * @param prefix Text before each cache's name, to keep applications on one server apart.
   */
  record Caches(
      @DefaultValue("1h") Duration ttl,
      @DefaultValue Map<String, Duration> ttls,
      @DefaultValue("") String prefix) {

    Caches {
      requireASecond("brine.cache.ttl", ttl);
      ttls.forEach((name, own) -> requireASecond("brine.cache.ttls." + name, own));
    }

    Duration ttlOf(String name) {
      return ttls.getOrDefault(name, ttl);
    }

    /** Spring reads a bare number as milliseconds, which is rarely what was meant. */
    private static void requireASecond(String property, Duration ttl) {
      if (ttl.compareTo(Duration.ofSeconds(1)) < 0) {
        throw new IllegalArgumentException(
            "%s is %d ms, and must be at least a second. Give a unit, as in 10m."
                .formatted(property, ttl.toMillis()));
      }
    }
  }
}
