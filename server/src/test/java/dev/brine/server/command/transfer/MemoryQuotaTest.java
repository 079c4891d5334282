package dev.brine.server.command.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class MemoryQuotaTest {
  private final MemoryQuota quota = new MemoryQuota(() -> 100, new FakeClock());
  private final List<String> woken = new ArrayList<>();

  private MemoryQuota.Claim claim(String name) {
    return quota.new Claim(() -> woken.add(name));
  }

  @Test
  void newWorkWaitsBehindThoseWhoAreWaiting() {
    var holder = claim("holder");
    var large = claim("large");
    var small = claim("small");
    assertThat(holder.tryTake(60)).isTrue();
    assertThat(large.tryTake(90)).isFalse();
    assertThat(small.tryTake(5)).isFalse();

    holder.giveBack(60);
    assertThat(woken).containsExactly("large");
    assertThat(large.tryTake(90)).isTrue();

    assertThat(woken).containsExactly("large", "small");
    assertThat(small.tryTake(5)).isTrue();
    assertThat(quota.longestWaitMillis()).isNegative();
  }

  /**
   * Only a claim that is not waiting, or has been woken, ever tries. So a lost wake-up shows too.
   */
  @Test
  void claimsThatGrowPieceByPieceAllFinishWithinTheCapacity() {
    for (int seed = 0; seed < 300; seed++) {
      var random = Seeds.random(seed);
      var missing = new HashMap<MemoryQuota.Claim, Integer>();
      var claims = new ArrayList<MemoryQuota.Claim>();
      var ready = new TreeSet<Integer>();
      for (int i = 0; i < 20; i++) {
        int number = i;
        claims.add(quota.new Claim(() -> ready.add(number)));
        missing.put(claims.get(i), random.nextInt(1, 101));
        ready.add(i);
      }
      while (!ready.isEmpty()) {
        int number = List.copyOf(ready).get(random.nextInt(ready.size()));
        var claim = claims.get(number);
        int rest = missing.get(claim);
        ready.remove(number);
        if (rest == 0 || random.nextInt(200) == 0) {
          claim.leaveQueue();
          claim.giveBack(claim.heldBytes());
          missing.remove(claim);
        } else if (claim.tryTake(Math.min(rest, 7), rest, claim.heldBytes() > 0)) {
          missing.put(claim, rest - Math.min(rest, 7));
          ready.add(number);
        }
        assertThat(quota.usedBytes()).isLessThanOrEqualTo(100);
      }
      assertThat(missing).isEmpty();
    }
  }
}
