package dev.brine.client;

/** Methods that are newer than their interface have defaults, so that older fakes still compile. */
final class LaterMethods {
  private LaterMethods() {}

  static UnsupportedOperationException missingFrom(Object implementation, String method) {
    return new UnsupportedOperationException(
        implementation.getClass().getName() + " does not implement " + method + ".");
  }
}
