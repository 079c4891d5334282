package dev.brine.server.net.flow;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.ValueSink;
import dev.brine.server.testing.CountingAllocator;
import dev.brine.server.testing.Seeds;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ByteQueueTest {
  private final Random random = Seeds.random(28);
  private final CountingAllocator allocator = new CountingAllocator();
  private final ByteQueue queue = new ByteQueue(allocator);
  private final StringBuilder model = new StringBuilder();
  private final List<byte[]> borrowed = new ArrayList<>();
  private int openValues;

  private final class Value implements PinnedValue {
    private final byte[] bytes = addToModel();

    @Override
    public int bytes() {
      return bytes.length;
    }

    @Override
    public void forEachRun(ValueSink sink) {
      int half = bytes.length / 2;
      sink.write(ByteBuffer.wrap(bytes), 0, half);
      sink.write(ByteBuffer.wrap(bytes), half, bytes.length - half);
    }

    @Override
    public void close() {
      Arrays.fill(bytes, (byte) '?');
      openValues--;
    }
  }

  private byte[] addToModel() {
    byte[] bytes = new byte[random.nextInt(1 << random.nextInt(17))];
    random.nextBytes(bytes);
    model.append(new String(bytes, ISO_8859_1));
    return bytes;
  }

  @Test
  void behavesLikeAStringAndGivesEverythingBack() {
    for (int step = 0; step < 20_000; step++) {
      int some = random.nextInt(model.length() + 1) >> random.nextInt(3);
      switch (random.nextInt(7)) {
        case 0, 1 -> {
          byte[] bytes = addToModel();
          borrowed.add(bytes);
          queue.borrow(ByteBuffer.wrap(bytes), 0, bytes.length);
        }
        case 2 -> {
          openValues++;
          queue.add(new Value());
        }
        case 3 -> {
          queue.settle();
          borrowed.forEach(bytes -> Arrays.fill(bytes, (byte) '?'));
          borrowed.clear();
        }
        case 4 -> {
          int index = model.indexOf("\n", some);
          assertThat(queue.indexOf((byte) '\n', some))
              .isEqualTo(index < 0 ? model.length() : index);
        }
        default -> {
          byte[] moved = new byte[some + 3];
          int length = queue.moveTo(ByteBuffer.wrap(moved), 1, some + 2);
          assertThat(length).isEqualTo(Math.min(some + 2, model.length()));
          assertThat(new String(moved, 1, length, ISO_8859_1).equals(model.substring(0, length)))
              .isTrue();
          model.delete(0, length);
        }
      }
      assertThat(queue.size()).isEqualTo(model.length());
      assertThat(queue.heldBytes()).isEqualTo(allocator.heldBytes());
    }

    queue.clear();

    assertThat(allocator.heldBytes()).isZero();
    assertThat(openValues).isZero();
  }

  @Test
  void aShortRemainderDoesNotKeepALargeBlock() {
    queue.borrow(ByteBuffer.allocate(60_000), 0, 60_000);
    queue.settle();

    queue.drop(59_990);
    queue.settle();

    assertThat(queue.heldBytes()).isLessThan(1000);
  }
}
