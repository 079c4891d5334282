package dev.brine.server.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.brine.server.SetupException;
import dev.brine.server.command.Host;
import dev.brine.server.command.Service;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.registry.Collector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Serves a page at {@code /}, {@code /metrics} and {@code /healthz}, on threads apart from the
 * event loops.
 */
public final class MetricsServer implements AutoCloseable {
  private static final String PLAIN_TEXT = "text/plain; charset=utf-8";
  private static final int THREADS = 4;

  static {
    // The JDK's server otherwise waits for a stalled client for ever, and takes any number of them.
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "5");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "10");
    System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", "64");
  }

  private final PrometheusRegistry registry = new PrometheusRegistry();
  private final ExecutorService threads =
      Executors.newFixedThreadPool(THREADS, task -> new Thread(task, "brine-metrics"));
  private final HttpServer http;
  private volatile @Nullable Supplier<String> page;
  private volatile Supplier<Optional<String>> ailment = () -> Optional.of("starting");

  /** Answers at once, but as unhealthy until {@link #serve}. */
  public MetricsServer(InetSocketAddress address) {
    try {
      http = HttpServer.create(address, 0);
    } catch (IOException e) {
      throw new SetupException(
          "Cannot serve metrics on %s:%d: %s. Choose another --metrics-port."
              .formatted(address.getHostString(), address.getPort(), SetupException.reason(e)),
          e);
    }
    http.createContext("/", this::handle);
    http.setExecutor(threads);
    http.start();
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
    return http.getAddress().getPort();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      Supplier<String> html = page;
      if (!List.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
        exchange.getResponseHeaders().set("Allow", "GET, HEAD");
        respond(exchange, 405, PLAIN_TEXT, "Use GET\n");
      } else if ("/healthz".equals(path)) {
        Optional<String> problem = ailment.get();
        respond(exchange, problem.isEmpty() ? 200 : 503, PLAIN_TEXT, problem.orElse("ok") + "\n");
      } else if ("/metrics".equals(path)) {
        PrometheusTextFormatWriter format = PrometheusTextFormatWriter.create();
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        format.write(text, registry.scrape());
        respond(exchange, 200, format.getContentType(), text.toString(UTF_8));
      } else if ("/".equals(path) && html != null) {
        exchange
            .getResponseHeaders()
            .set(
                "Content-Security-Policy",
                "default-src 'none'; style-src 'unsafe-inline'; img-src data:");
        exchange.getResponseHeaders().set("Cache-Control", "no-store");
        respond(exchange, 200, "text/html; charset=utf-8", html.get());
      } else {
        respond(exchange, 404, PLAIN_TEXT, "Try /, /metrics or /healthz\n");
      }
    }
  }

  private static void respond(HttpExchange exchange, int status, String type, String text)
      throws IOException {
    byte[] body = exchange.getRequestMethod().equals("HEAD") ? new byte[0] : text.getBytes(UTF_8);
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
    exchange.getResponseBody().write(body);
  }

  @Override
  public void close() {
    http.stop(0);
    threads.shutdownNow();
  }
}
