package dev.brine.loadtest.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.ZstdOutputStream;
import dev.brine.server.store.Goal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PublicFormatsTest {
  @TempDir Path folder;

  private Trace read(byte[] content, FileFormat format) throws IOException {
    return TraceReader.read(
        Files.write(folder.resolve("trace"), content),
        new TraceFormat(null, null, null, null, format),
        Trace.MAX_REQUESTS);
  }

  private Trace read(String lines) throws IOException {
    return read(lines.replace("|", "\r\n").getBytes(UTF_8), null);
  }

  private static String describe(Trace read) {
    try (Trace trace = read) {
      return trace.remarks().get(0).split(" ", -1)[1]
          + IntStream.range(0, trace.length()).mapToObj(trace::keyAt).toList()
          + (trace.hasSizes() ? trace.totalWeight() : "");
    }
  }

  private static byte[] zstd(byte[] content) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var out = new ZstdOutputStream(bytes)) {
      out.write(content);
    }
    return bytes.toByteArray();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      textBlock =
          """
          100 3 0 0|101 1 0 1|7 2 0 2            => arc[0, 1, 2, 1, 3, 4]
          1 42 100|2 43 50|2 42 100              => lrb[0, 1, 0]150
          time id size|1.5 42 100 3|2 43 50 1    => lrb[0, 1]150
          *|5|6|*|5|*                            => lirs[0, 1, 0]
          0,a,b,3,7,1,get,0|1,a,b,3,7,2,gets,0   => twitter[0, 0]10
          a b|c d|a b                            => table[0, 1, 0]
          """)
  void tellsEachTextFormatAlsoUnderZstd(String lines, String expected) throws IOException {
    assertThat(describe(read(lines))).isEqualTo(expected);
    assertThat(describe(read(zstd(("\uFEFF" + lines.replace('|', '\n')).getBytes(UTF_8)), null)))
        .isEqualTo(expected);
  }

  @Test
  void readsTheBinaryFormats() throws IOException {
    var oracle = ByteBuffer.allocate(72).order(ByteOrder.LITTLE_ENDIAN);
    oracle
        .putInt(5)
        .putLong(1L << 40)
        .putInt(100)
        .putLong(3)
        .putInt(5)
        .putLong(2L << 40)
        .putInt(20)
        .putLong(-1);
    oracle.putInt(6).putLong(1L << 40).putInt(100).putLong(Long.MAX_VALUE);
    var ints = ByteBuffer.allocate(28);
    ints.asIntBuffer().put(new int[] {1, 256, 1, 2, 3, 1, 256});

    assertThat(describe(read(zstd(oracle.array()), null))).isEqualTo("oracle-general[0, 1, 0]120");
    assertThat(describe(read(ints.array(), FileFormat.CACHE2K)))
        .isEqualTo("cache2k[0, 1, 0, 2, 3, 0, 1]");
    assertThatThrownBy(() -> read(ints.array(), null)).hasMessageContaining("--format cache2k");
    assertThatThrownBy(() -> read(Arrays.copyOf(oracle.array(), 70), null))
        .hasMessageContaining("ends within record 3");
    assertThatThrownBy(() -> read(Arrays.copyOf(zstd(oracle.array()), 20), null))
        .hasMessageContaining("Truncated");
  }

  /** Each is time, operation, value size and time to live, for one key. */
  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      textBlock =
          """
          0 get 5 0|0 delete 0 0|1 get 5 0|1 delete 0 0        => 0
          0 set 5 0|9 get 5 0|9 set 5 0|9 get 5 0              => 100
          0 set 5 10|9 get 5 0|10 get 0 0                      => 50
          0 set 5 10|9 set 5 10|15 get 5 0|19 get 0 0          => 50
          0 set 5 99|1 set 5 2|2 get 5 0|3 get 0 0             => 50
          0 set 5 10|5 add 5 99|6 append 5 0|10 get 0 0        => 0
          0 get 0 0|1 incr 1 0|2 get 0 0                       => 0
          0 get 5 0|1 get 5 0                                  => 50
          """)
  void twittersCommandsHappenAsRecorded(String commands, double percent) throws IOException {
    try (Trace trace =
        read(commands.replaceAll("(\\d+) (\\w+) (\\d+) (\\d+)", "$1,key,3,$3,1,$2,$4"))) {
      for (Policy policy : EnumSet.complementOf(EnumSet.of(Policy.OPTIMUM))) {
        assertThat(policy.play(trace, 8 << 20, 1, Goal.REQUESTS, 1).requests())
            .as(policy.title)
            .isEqualTo(percent);
      }
      assertThat(100.0 * Optimum.belady(trace, 1) / trace.gets()).isEqualTo(percent);
    }
  }

  @Test
  void refusesWhatItCannotTellAndRowsThatDoNotFit() {
    assertThatThrownBy(() -> read("9 1 5|8 2 5|7 3 5|6 4 5|5 5 5"))
        .hasMessageContaining("Pass --format");
    assertThatThrownBy(() -> read("1 2 3|".repeat(300) + "4 5"))
        .hasMessageContaining("line 301: \"4 5\" is not a row of the lrb format");
    assertThatThrownBy(() -> read("1 999999999 0 0")).hasMessageContaining("blocks at once");
    assertThatThrownBy(() -> read("0,key,3,5,1,set,0")).hasMessage("trace holds no gets.");
  }
}
