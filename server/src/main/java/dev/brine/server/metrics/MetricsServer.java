package dev.brine.server.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.supplyAsync;

import dev.brine.server.SetupException;
import dev.brine.server.command.Host;
import dev.brine.server.command.Service;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.registry.Collector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Serves a page at {@code /}, {@code /metrics} and {@code /healthz}, on threads apart from the
 * event loops.
 */
public final class MetricsServer implements AutoCloseable {
  private final PrometheusRegistry registry = new PrometheusRegistry();

  /** A scrape or a page may wait for a shard's lock, and the health check must not wait with it. */
  private final ExecutorService renderer =
      Executors.newSingleThreadExecutor(task -> new Thread(task, "brine-metrics"));

  private final HttpServer http;
  private volatile @Nullable Supplier<String> page;
  private volatile Supplier<Optional<String>> ailment = () -> Optional.of("starting");

  /** Answers at once, but as unhealthy until {@link #serve}. */
  public MetricsServer(InetSocketAddress address) {
    try {
      http = new HttpServer(address, this::route);
    } catch (IOException e) {
      throw new SetupException(
          "Cannot serve metrics on %s:%d: %s. Choose another --metrics-port."
              .formatted(address.getHostString(), address.getPort(), SetupException.reason(e)),
          e);
    }
  }

  public void serve(Service service, Host host) {
    Histogram latency =
        Histogram.builder()
            .name("brine_request_duration_seconds")
            .help(
                "Time from reading a connection's requests to having their replies ready, sampled")
            .classicOnly()
            .withoutExemplars()
            .classicExponentialUpperBounds(1e-6, 2, 20)
            .register(registry);
    service.observeLatency(nanos -> latency.observe(nanos / 1e9));
    registry.register(new ServiceCollector(service, host));
    ailment = host::ailment;
  }

  /** Adds what an observer of the store has to show. */
  public void add(Collector figures, Supplier<String> htmlPage) {
    registry.register(figures);
    page = htmlPage;
  }

  public int port() {
    return http.port();
  }

  private CompletableFuture<FullHttpResponse> route(String path) {
    Supplier<String> html = page;
    if (path.equals("/healthz")) {
      return completedFuture(
          ailment
              .get()
              .map(problem -> HttpServer.text(HttpResponseStatus.SERVICE_UNAVAILABLE, problem))
              .orElseGet(() -> HttpServer.text(HttpResponseStatus.OK, "ok")));
    } else if (path.equals("/metrics")) {
      return supplyAsync(this::scrape, renderer);
    } else if (path.equals("/") && html != null) {
      return supplyAsync(() -> pageResponse(html.get()), renderer);
    }
    return completedFuture(
        HttpServer.text(HttpResponseStatus.NOT_FOUND, "Try /, /metrics or /healthz"));
  }

  private FullHttpResponse scrape() {
    PrometheusTextFormatWriter format = PrometheusTextFormatWriter.create();
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    try {
      format.write(text, registry.scrape());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return HttpServer.response(HttpResponseStatus.OK, format.getContentType(), text.toByteArray());
  }

  private static FullHttpResponse pageResponse(String html) {
    FullHttpResponse response =
        HttpServer.response(
            HttpResponseStatus.OK, "text/html; charset=utf-8", html.getBytes(UTF_8));
    response
        .headers()
        .set(
            "Content-Security-Policy",
            "default-src 'none'; style-src 'unsafe-inline'; img-src data:")
        .set("Cache-Control", "no-store");
    return response;
  }

  @Override
  public void close() {
    http.close();
    renderer.shutdownNow();
  }
}
