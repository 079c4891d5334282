package dev.brine.client;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * The operations of {@link BrineClient} as futures, under the rules of {@link AsyncCache}.
 *
 * <p>Later releases may add methods: this interface is for calling and mocking.
 */
public interface AsyncBrineClient extends AsyncCache<byte[]> {

  /** See {@link BrineClient#flushAll}. */
  CompletableFuture<Void> flushAll();

  /** See {@link BrineClient#stats}. */
  CompletableFuture<PartialResult<Map<String, String>>> stats();

  /** See {@link BrineClient#flushPrefix}. */
  CompletableFuture<Void> flushPrefix(String prefix);

  /** See {@link BrineClient#scan(String, int)}. */
  CompletableFuture<ScanPage> scan(String prefix, int limit);

  /** See {@link BrineClient#scan(String, int, String)}. */
  CompletableFuture<ScanPage> scan(String prefix, int limit, String cursor);

  /** See {@link BrineClient#hotKeys}. */
  CompletableFuture<List<HotKey>> hotKeys();
}
