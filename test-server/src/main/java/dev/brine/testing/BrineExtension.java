package dev.brine.testing;

import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/**
 * Runs a {@link BrineTestServer} for JUnit 5 or 6, and passes it to any parameter of that type.
 *
 * <p>In a static {@code @RegisterExtension} field, or in a class's {@code @ExtendWith}, one server
 * lasts for the whole class. In an instance field, each test gets its own.
 */
public final class BrineExtension
    implements BeforeAllCallback,
        BeforeEachCallback,
        AfterEachCallback,
        AfterAllCallback,
        ParameterResolver {
  private final String[] flags;

  // Guarded by this.
  private @Nullable BrineTestServer server;
  private int openScopes;

  public BrineExtension() {
    this(new String[0]);
  }

  /** Takes flags as {@link BrineTestServer#start} does. */
  public BrineExtension(String... flags) {
    this.flags = flags.clone();
  }

  /** Returns the server. It starts on first use, so that Spring can ask before any callback. */
  public synchronized BrineTestServer server() {
    if (server == null) {
      server = BrineTestServer.start(flags);
    }
    return server;
  }

  @Override
  public void beforeAll(ExtensionContext context) {
    enter(context);
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    enter(context);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    leave(context);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    leave(context);
  }

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    return parameter.getParameter().getType() == BrineTestServer.class;
  }

  @Override
  public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
    return server();
  }

  private synchronized void enter(ExtensionContext context) {
    store(context).put(context.getUniqueId(), true);
    openScopes++;
  }

  /** If another extension fails first, JUnit calls an "after" whose "before" never ran. */
  private synchronized void leave(ExtensionContext context) {
    boolean entered = store(context).remove(context.getUniqueId()) != null;
    openScopes -= entered ? 1 : 0;
    if (openScopes == 0 && server != null) {
      server.close();
      server = null;
    }
  }

  private ExtensionContext.Store store(ExtensionContext context) {
    return context.getStore(ExtensionContext.Namespace.create(this));
  }
}
