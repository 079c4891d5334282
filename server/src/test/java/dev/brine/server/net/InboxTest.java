package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.UnpooledByteBufAllocator;
import java.util.Random;
import org.junit.jupiter.api.Test;

class InboxTest {
  @Test
  void agreesWithAStringAndGivesEverythingBack() {
    var allocator = new UnpooledByteBufAllocator(true);
    var inbox = new Inbox(allocator);
    var model = new StringBuilder();
    var random = new Random(22);
    for (int step = 0; step < 20_000; step++) {
      int count = random.nextInt(random.nextInt(20) == 0 ? 100_000 : 300);
      int dice = random.nextInt(5);
      if (dice < 2) {
        String text =
            ((char) ('a' + step % 26) + "").repeat(count) + (random.nextInt(30) == 0 ? "\nx" : "y");
        inbox.add(
            allocator.directBuffer(text.length() + 1000).writeBytes(text.getBytes(ISO_8859_1)));
        model.append(text);
      } else if (dice == 2) {
        inbox.settle();
        assertThat(inbox.heldBytes()).isLessThanOrEqualTo(4096 + 4 * model.length());
      } else {
        byte[] front = new byte[Math.min(count, model.length())];
        inbox.copyTo(front, front.length);
        assertThat(new String(front, ISO_8859_1)).isEqualTo(model.substring(0, front.length));
        inbox.drop(front.length);
        model.delete(0, front.length);
      }
      assertThat(inbox.size()).isEqualTo(model.length());
      assertThat(inbox.hasNewline()).isEqualTo(model.indexOf("\n") >= 0);
    }
    inbox.clear();
    assertThat(allocator.metric().usedDirectMemory()).isZero();
  }
}
