package dev.brine.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;

class PackedJarIT {
  private final URL jar = BrineTestServer.class.getProtectionDomain().getCodeSource().getLocation();

  @Test
  void nothingInItCanClashWithAnApplicationsOwn() throws Exception {
    try (var file = new JarFile(new File(jar.toURI()))) {
      assertThat(file.stream().filter(entry -> !entry.isDirectory()).map(JarEntry::getName))
          .filteredOn(name -> !name.startsWith("dev/brine/testing/"))
          .allMatch(
              name ->
                  name.matches(
                      "META-INF/(MANIFEST.MF|LICENSE.*|NOTICE.*|services/dev.brine.testing.*)"));
    }
  }

  @Test
  void itRunsWithNothingElseOnTheClassPath() throws Exception {
    try (var alone = new URLClassLoader(new URL[] {jar}, ClassLoader.getPlatformClassLoader())) {
      Class<?> type = alone.loadClass(BrineTestServer.class.getName());
      Object noFlags = new String[0];
      try (var server =
          (AutoCloseable) type.getMethod("start", String[].class).invoke(null, noFlags)) {
        assertThat((int) type.getMethod("port").invoke(server)).isPositive();
      }
    }
  }
}
