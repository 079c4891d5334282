package dev.brine.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.BrineClient;
import dev.brine.client.ConnectionException;
import dev.brine.client.KeyInfo;
import dev.brine.testing.BrineExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.core.ResolvableType;

/** The wiring and the rare paths. The sample application covers the usual ones, on each Boot. */
class BrineAutoConfigurationTest {
  @RegisterExtension final BrineExtension brine = new BrineExtension();

  private final ApplicationContextRunner unset =
      new ApplicationContextRunner()
          .withConfiguration(
              AutoConfigurations.of(BrineAutoConfiguration.class, CacheAutoConfiguration.class))
          .withBean(Service.class);

  public record Box<T>(T content) {}

  public record Count(int value) {}

  @EnableCaching
  static class OwnCaching {}

  public static class Service {
    private final AtomicInteger calls = new AtomicInteger();

    @Cacheable("boxes")
    public Box<Count> box(String key) {
      return new Box<>(new Count(calls.incrementAndGet()));
    }

    @CachePut("boxes")
    public Box<Count> replace(String key) {
      return new Box<>(new Count(-1));
    }

    @CacheEvict("boxes")
    public void evict(String key) {}

    @Cacheable(cacheNames = "synced", sync = true)
    public int synced(String key) throws IOException {
      if (key.equals("bad")) {
        throw new IOException("the database is down");
      }
      return calls.incrementAndGet();
    }

    @Cacheable("futures")
    public CompletableFuture<Count> future(String key) {
      return CompletableFuture.completedFuture(new Count(calls.incrementAndGet()));
    }

    @Cacheable(cacheNames = "futures", sync = true)
    public CompletableFuture<Count> syncedFuture(String key) {
      return key.equals("bad") ? CompletableFuture.failedFuture(new IOException()) : future(key);
    }
  }

  private ApplicationContextRunner app(String... properties) {
    return unset
        .withPropertyValues("brine.servers[0]=" + brine.server().address())
        .withPropertyValues(properties);
  }

  @Test
  void itNeedsServersAndYieldsToTheApplication() {
    unset.run(context -> assertThat(context).doesNotHaveBean(BrineClient.class));
    app("spring.cache.type=none")
        .withUserConfiguration(OwnCaching.class)
        .run(
            context ->
                assertThat(context)
                    .getBean(CacheManager.class)
                    .isInstanceOf(NoOpCacheManager.class));
    app()
        .withUserConfiguration(OwnCaching.class)
        .withBean(ConcurrentMapCacheManager.class)
        .run(
            context -> {
              assertThat(context)
                  .hasSingleBean(BrineClient.class)
                  .doesNotHaveBean(BrineCacheManager.class);
              Service service = context.getBean(Service.class);
              assertThat(service.box("k")).isSameAs(service.box("k"));
            });
  }

  @Test
  void aSecondProcessHitsWhatTheFirstStored() {
    app().run(context -> context.getBean(Service.class).replace("k"));

    app()
        .withUserConfiguration(OwnCaching.class)
        .withClassLoader(
            new FilteredClassLoader(
                "io.micrometer.core",
                "org.springframework.boot.actuate",
                "org.springframework.boot.health"))
        .run(
            context ->
                assertThat(context.getBean(Service.class).box("k"))
                    .isEqualTo(new Box<>(new Count(-1))));
  }

  @Test
  void whenTheCacheIsDownMethodsRunButLostInvalidationsThrow() {
    app()
        .run(
            context -> {
              Service service = context.getBean(Service.class);
              service.box("k");
              brine.server().close();

              assertThat(service.box("k").content().value()).isEqualTo(2);
              assertThat(service.synced("k")).isEqualTo(3);
              assertThatThrownBy(() -> service.replace("k"))
                  .isInstanceOf(ConnectionException.class);
              assertThatThrownBy(() -> service.evict("k")).isInstanceOf(ConnectionException.class);
            });
  }

  @Test
  void futuresAreCachedAndFailuresKeepTheirType() {
    app()
        .run(
            context -> {
              Service service = context.getBean(Service.class);

              assertThat(List.of(service.future("a").join(), service.future("a").join()))
                  .containsOnly(new Count(1));
              assertThat(
                      List.of(service.syncedFuture("b").join(), service.syncedFuture("b").join()))
                  .containsOnly(new Count(2));
              assertThatThrownBy(() -> service.syncedFuture("bad").join())
                  .hasCauseInstanceOf(IOException.class);
              assertThatThrownBy(() -> service.synced("bad")).isInstanceOf(IOException.class);
            });
  }

  @Test
  void aCacheWorksWithoutAnnotations() {
    app()
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache("by hand");

              assertThat(cache.putIfAbsent(1, List.of(new Count(1)))).isNull();
              assertThat(cache.putIfAbsent(1, "other").get()).isEqualTo(List.of(new Count(1)));
              assertThatThrownBy(() -> cache.get(1, String.class))
                  .isInstanceOf(IllegalStateException.class);
              cache.put(2, null);
              assertThat(cache.get(2).get()).isNull();
              assertThat(cache.get(3)).isNull();
              cache.put(4, new Count(4));
            });
    app()
        .run(
            context ->
                assertThat(
                        context.getBean(CacheManager.class).getCache("by hand").get(4, Count.class))
                    .isEqualTo(new Count(4)));
  }

  @Test
  void aFormatAndACustomizerAndThePropertiesAreUsed() {
    var format =
        new CacheFormat() {
          @Override
          public byte[] write(Object value, ResolvableType type) {
            return "custom".getBytes(UTF_8);
          }

          @Override
          public Object read(byte[] bytes, ResolvableType type) {
            return new String(bytes, UTF_8);
          }
        };
    var customized = new AtomicInteger();
    app(
            "brine.cache.prefix=shop.",
            "brine.cache.ttls.byId=5m",
            "brine.timeout=10s",
            "brine.follow-dns=1m")
        .withBean(CacheFormat.class, () -> format)
        .withBean(BrineClientCustomizer.class, () -> builder -> customized.incrementAndGet())
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache("byId");
              cache.put("k", "v");

              assertThat(cache.get("k", String.class)).isEqualTo("custom");
              List<KeyInfo> keys = context.getBean(BrineClient.class).scan("shop.byId:k", 9).keys();
              assertThat(keys.get(0).ttl().orElseThrow())
                  .isBetween(Duration.ofMinutes(4), Duration.ofMinutes(5));
              assertThat(customized).hasValue(1);
            });
  }

  @Test
  void badPropertiesStopTheStartAndAreNamed() {
    app("brine.cache.ttls.books=600")
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasStackTraceContaining("brine.cache.ttls.books is 600 ms"));
    app("brine.username=ada")
        .run(context -> assertThat(context).getFailure().hasStackTraceContaining("brine.password"));
  }
}
