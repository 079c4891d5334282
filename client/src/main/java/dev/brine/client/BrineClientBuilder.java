package dev.brine.client;

import static java.util.Objects.requireNonNull;

import dev.brine.client.internal.BlockingClient;
import dev.brine.client.internal.command.KeyCommands;
import dev.brine.client.internal.command.Login;
import dev.brine.client.internal.command.Sender;
import dev.brine.client.internal.net.Cluster;
import dev.brine.client.internal.net.Events;
import dev.brine.client.internal.net.NodeAddress;
import dev.brine.client.internal.net.NodeSettings;
import dev.brine.client.internal.net.TlsContexts;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Executor;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * The options of a {@link BrineClient}. A bad option gets an {@link IllegalArgumentException} at
 * once. Not thread-safe.
 */
public final class BrineClientBuilder {
  private Duration timeout = Duration.ofSeconds(2);
  private Duration connectTimeout = Duration.ofSeconds(5);
  private Duration loadTimeout = Duration.ofSeconds(30);
  private int maxPendingRequests = 32_768;
  private long maxPendingBytes = 64L << 20;
  private @Nullable Executor callbackExecutor;
  private @Nullable ClientListener listener;
  private @Nullable Duration dnsInterval;
  private @Nullable Login login;
  private @Nullable SSLContext tls;
  private NodeSettings.Resolver resolver = InetAddress::getAllByName;

  BrineClientBuilder() {}

  /**
   * Sets how long a request may take, queueing included. It is checked every 10 ms. The default is
   * 2 seconds. {@code update} and {@code getOrLoad} make several requests, and {@link #loadTimeout}
   * bounds their wait for another caller's load.
   */
  public BrineClientBuilder timeout(Duration timeout) {
    this.timeout = Sender.checkedTimeout("timeout", timeout);
    return this;
  }

  /** Sets how long connecting may take, TLS and login included. The default is 5 seconds. */
  public BrineClientBuilder connectTimeout(Duration timeout) {
    this.connectTimeout = Sender.checkedTimeout("connectTimeout", timeout);
    return this;
  }

  /**
   * Sets how long a loader in {@link Cache#getOrLoad} may keep other callers waiting. A slower one
   * runs on, but within three more seconds another caller takes over. A caller who has waited four
   * seconds longer than this times out. The default is 30 seconds.
   */
  public BrineClientBuilder loadTimeout(Duration timeout) {
    this.loadTimeout = Sender.checkedTimeout("loadTimeout", timeout);
    return this;
  }

  /**
   * Sets how many unanswered requests a node may have before more get an {@link
   * OverloadedException}. The default is 32,768.
   */
  public BrineClientBuilder maxPendingRequests(int count) {
    requirePositive("maxPendingRequests", count);
    this.maxPendingRequests = count;
    return this;
  }

  /**
   * Sets how many bytes of unanswered requests a node may have before more get an {@link
   * OverloadedException}. A larger request is accepted when it is alone. The default is 64 MiB.
   */
  public BrineClientBuilder maxPendingBytes(long bytes) {
    requirePositive("maxPendingBytes", bytes);
    this.maxPendingBytes = bytes;
    return this;
  }

  /**
   * Completes futures on {@code executor}, so that callbacks may block. By default they complete on
   * an I/O thread, which is faster. If the executor refuses a task, the task runs in place. The
   * client does not shut the executor down.
   */
  public BrineClientBuilder callbackExecutor(Executor executor) {
    this.callbackExecutor = requireNonNull(executor, "executor");
    return this;
  }

  /** Tells {@code listener} of every operation, and of every change in a node's state. */
  public BrineClientBuilder listener(ClientListener listener) {
    this.listener = requireNonNull(listener, "listener");
    return this;
  }

  /**
   * Makes a node of each address that a server's name has, as for a headless Kubernetes service,
   * and looks the names up again at this interval. The nodes are named and placed by their
   * addresses, and change as in {@link BrineClient#setServers}.
   *
   * <p>A lookup that fails changes nothing. IPv6 addresses count only for a name that has no IPv4
   * ones. Lookups go through the JVM's own cache, which by default keeps an answer for 30 seconds
   * (the security property {@code networkaddress.cache.ttl}).
   */
  public BrineClientBuilder followDns(Duration interval) {
    this.dnsInterval = Sender.checkedTimeout("The interval of followDns", interval);
    return this;
  }

  /** Logs in to servers that were started with {@code -Y}. Only TLS hides the password. */
  public BrineClientBuilder login(String user, String password) {
    this.login = new Login(user, password);
    return this;
  }

  /** Uses TLS with the JVM's default trust store and key store. */
  public BrineClientBuilder tls() {
    return tls(TlsContexts.jvmDefault());
  }

  /** Uses TLS, and trusts only the certificates in a PEM file, which is read now. */
  public BrineClientBuilder tls(Path trustedCertificates) {
    return tls(TlsContexts.trusting(trustedCertificates));
  }

  /**
   * As {@link #tls(Path)}, and presents a client certificate. The chain starts with the client's
   * own certificate. The key is unencrypted PKCS #8, and may be in the same file.
   */
  public BrineClientBuilder tls(Path trustedCertificates, Path certificateChain, Path privateKey) {
    return tls(TlsContexts.mutual(trustedCertificates, certificateChain, privateKey));
  }

  /**
   * Uses TLS with the trust and keys of {@code context}. In every form of this option the protocol
   * is TLS 1.2 or 1.3, and the server's certificate must name the host as it was configured.
   */
  public BrineClientBuilder tls(SSLContext context) {
    this.tls = requireNonNull(context, "context");
    return this;
  }

  /** Lets a test move a host name to another address. */
  BrineClientBuilder resolver(NodeSettings.Resolver resolver) {
    this.resolver = resolver;
    return this;
  }

  /**
   * Starts a client. Each server is {@code host}, {@code host:port} or {@code [ipv6]:port}, and the
   * port defaults to 11211.
   *
   * <p>This waits up to the connect timeout for the first attempt on each server, but does not
   * throw when one fails: an application can start while its cache is down. Operations on that
   * server fail with the reason until a later attempt succeeds.
   */
  public BrineClient connect(String... servers) {
    return connect(List.of(servers));
  }

  /** As {@link #connect(String...)}. */
  public BrineClient connect(Collection<String> servers) {
    var settings =
        new NodeSettings(
            timeout,
            connectTimeout,
            maxPendingRequests,
            maxPendingBytes,
            resolver,
            dnsInterval,
            tls,
            login == null ? null : login::request,
            KeyCommands::probe,
            new Events(listener));
    Cluster cluster = Cluster.start(NodeAddress.parseAll(servers), settings);
    return new BlockingClient(Sender.of(cluster, timeout, loadTimeout), callbackExecutor);
  }

  private static void requirePositive(String option, long value) {
    if (value <= 0) {
      throw new IllegalArgumentException(option + " is " + value + ", and must be at least 1.");
    }
  }
}
