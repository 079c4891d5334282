package dev.brine.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProcessMemoryTest {
  @TempDir Path root;

  private static Configuration configure(long containerMib, String line) {
    Flags flags = Flags.parse(Map.of(), line.split(" ", -1));
    flags.containerLimitBytes = containerMib << 20;
    return new Configuration(flags);
  }

  private void write(String file, String text) throws IOException {
    Files.createDirectories(root.resolve(file).getParent());
    Files.writeString(root.resolve(file), text + "\n");
  }

  @Test
  void threadsAndBuffersGiveWayBeforeTheCache() {
    var roomy = configure(1024, "-m 256 -t 64");
    var snug = configure(400, "-m 256 -t 64");
    var tight = configure(307, "-m 256 -t 64");

    assertThat(List.of(roomy.net.threads(), snug.net.threads(), tight.net.threads()))
        .containsExactly(64, 6, 4);
    assertThat(snug.store.limitBytes()).isEqualTo(256 << 20);
    assertThat(snug.warnings).isEmpty();
    assertThat(tight.store.limitBytes()).isBetween(195L << 20, 205L << 20);
    assertThat(tight.warnings)
        .singleElement()
        .asString()
        .contains("307 MiB", "4 threads", "less than -m");
    assertThat(tight.memory.canHold(tight.store.limitBytes())).isTrue();
    assertThat(tight.memory.canHold(256 << 20)).isFalse();
  }

  @Test
  void connectionsGiveWayToTheSmallestCache() {
    var config = configure(104, "-t 1");

    assertThat(config.store.limitBytes()).isEqualTo(8 << 20);
    assertThat(config.memory.maxConnections()).isBetween(400, 1000);
  }

  @Test
  void theFlagWinsOverTheContainer() {
    assertThat(configure(128, "-m 256 --process-memory 0").store.limitBytes()).isEqualTo(256 << 20);
    assertThat(configure(4096, "-m 256 --process-memory 200m").store.limitBytes())
        .isLessThan(120 << 20);
  }

  @Test
  void theLargestValueShrinksWithTheCache() {
    var config = configure(128, "-m 256 -I 100m");

    assertThat((long) config.memory.maxValueBytes()).isEqualTo(config.store.limitBytes() / 2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-v", "--tls-cert c --metrics-port 0 -c 100000"})
  void aRefusalNamesALimitThatWorks(String line) {
    String message = catchThrowable(() -> configure(20, line)).getMessage();
    int advised = Integer.parseInt(message.replaceFirst(".*Allow it (\\d+) MiB.*", "$1"));

    assertThat(configure(advised, line).store.limitBytes()).isEqualTo(8 << 20);
    assertThatThrownBy(() -> configure(advised - 1, line))
        .hasMessageContaining("too little to run in");
  }

  @Test
  void readsTheLowestLimitOfTheGroupsAbove() throws IOException {
    assertThat(ContainerLimit.read(root)).isZero();

    write("proc/self/cgroup", "0::/pods/one");
    write("sys/fs/cgroup/pods/one/memory.max", "max");
    assertThat(ContainerLimit.read(root)).isZero();

    write("sys/fs/cgroup/pods/memory.max", "3000");
    write("sys/fs/cgroup/memory.max", "5000");
    assertThat(ContainerLimit.read(root)).isEqualTo(3000);
  }

  @Test
  void readsVersionOneWhereTheGroupIsMountedAsTheTop() throws IOException {
    write("proc/self/cgroup", "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712");
    assertThat(ContainerLimit.read(root)).isZero();

    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000");
    assertThat(ContainerLimit.read(root)).isEqualTo(7000);
  }
}
