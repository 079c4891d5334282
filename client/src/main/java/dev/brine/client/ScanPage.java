package dev.brine.client;

import java.util.List;
import java.util.Optional;

/**
 * One page of a scan.
 *
 * <p>Later releases may add components, and will keep this constructor. Read it through its
 * accessors: a record pattern would stop compiling.
 *
 * @param keys the keys of all nodes, in the order of their unsigned bytes
 * @param nextCursor what to pass to {@link BrineClient#scan(String, int, String)} for the next
 *     page, which may turn out empty; absent once the scan is over
 */
public record ScanPage(List<KeyInfo> keys, Optional<String> nextCursor) {

  /** Copies the list. */
  public ScanPage {
    keys = List.copyOf(keys);
  }
}
