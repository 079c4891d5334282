package dev.brine.server.state;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.brine.server.store.engine.StoreUser;
import dev.brine.server.testing.FakeClock;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever the bytes, a file loads into a sound store or is refused as unusable. */
class StateReaderFuzzTest {
  private static final int FRAMING_BYTES =
      StateFormat.PREAMBLE_BYTES + StateFormat.BLOCK_HEADER_BYTES;
  private static final FakeClock CLOCK = new FakeClock();
  private static final StoreUser USER = new StoreUser(StoreUser.config(8), CLOCK);

  static Stream<byte[]> seeds() throws IOException {
    byte[] file = WarmRestartTest.formatOne();
    return Stream.of(file, Arrays.copyOfRange(file, FRAMING_BYTES, file.length));
  }

  /**
   * The bytes are tried as a whole file, and behind valid checksums, which no fuzzer would find.
   */
  @MethodSource("seeds")
  @FuzzTest(maxDuration = "60s")
  void anyBytes(byte[] bytes) throws IOException {
    if (bytes != null) {
      var framed = ByteBuffer.allocate(FRAMING_BYTES + bytes.length).putLong(StateFormat.MAGIC);
      framed.putInt(1).putInt(StateFormat.preambleChecksum(1));
      framed
          .putInt(bytes.length)
          .putInt(StateFormat.checksum(0, ByteBuffer.wrap(bytes)))
          .put(bytes);
      load(bytes);
      load(framed.array());
    }
  }

  private static void load(byte[] file) throws IOException {
    USER.store.flushAt(0);
    try {
      var reader = new StateReader(Channels.newChannel(new ByteArrayInputStream(file)), 1 << 16);
      assertThat(reader.load(USER.store, CLOCK, items -> {}).loaded())
          .isBetween(0L, (long) file.length / StateFormat.ITEM_HEADER_BYTES);
    } catch (UnusableStateException refused) {
      assertThat(refused.getMessage()).matches("(is|has) [ -~]+");
    }
    USER.checkInvariants();
  }
}
