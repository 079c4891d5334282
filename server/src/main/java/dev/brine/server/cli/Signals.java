package dev.brine.server.cli;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;

/**
 * Signal handlers. The JDK's only way to them is {@code sun.misc.Signal}, which it keeps exported
 * for the purpose. Naming that class draws a compiler warning that cannot be suppressed, so it is
 * reached by reflection.
 */
final class Signals {
  private Signals() {}

  /** Returns false if the signal was ignored until now, or cannot be handled on this system. */
  @CanIgnoreReturnValue
  static boolean handle(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      InvocationHandler call =
          (proxy, method, arguments) -> {
            action.run();
            return null;
          };
      Object previous =
          signal
              .getMethod("handle", signal, handler)
              .invoke(
                  null,
                  signal.getConstructor(String.class).newInstance(name),
                  Proxy.newProxyInstance(
                      Signals.class.getClassLoader(), new Class<?>[] {handler}, call));
      return !handler.getField("SIG_IGN").get(null).equals(previous);
    } catch (ReflectiveOperationException e) {
      return false;
    }
  }
}
