package com.example.library;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.testing.BrineExtension;
import io.netty.util.Version;
import java.time.Duration;
import java.util.ServiceLoader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.slf4j.spi.SLF4JServiceProvider;
import org.springframework.boot.SpringBootVersion;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

class OnBrineTest extends LibrarySuite {
  @RegisterExtension static final BrineExtension BRINE = new BrineExtension();

  @DynamicPropertySource
  static void useTheTestServer(DynamicPropertyRegistry properties) {
    properties.add("brine.servers", BRINE.server()::address);
  }

  @Test
  void eachCacheHasItsOwnTtl() {
    library.find("Brief");
    library.search("lasting", 2000);

    BRINE.server().advance(Duration.ofMinutes(11));

    library.search("lasting", 2000);
    assertThat(queries()).isEqualTo(2);
    library.find("Brief");
    assertThat(queries()).isEqualTo(3);
  }

  @Test
  void springBootKeepsItsOwnNettyAndLogging() {
    String boot = System.getProperty("expected.boot");

    assertThat(SpringBootVersion.getVersion()).isEqualTo(boot);
    assertThat(Version.identify().values())
        .isNotEmpty()
        .allMatch(
            part -> part.artifactVersion().startsWith(boot.startsWith("3.") ? "4.1." : "4.2."));
    assertThat(ServiceLoader.load(SLF4JServiceProvider.class)).hasSize(1);
  }
}
