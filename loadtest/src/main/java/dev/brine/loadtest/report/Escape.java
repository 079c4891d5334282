package dev.brine.loadtest.report;

/** Keeps text from users and servers from being read as markup or as terminal commands. */
public final class Escape {
  private Escape() {}

  public static String terminal(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Cf}]", "?");
  }

  /** A short quotation for a message. */
  public static String excerpt(String text) {
    return "\"" + terminal(text.length() > 60 ? text.substring(0, 60) + "..." : text) + "\"";
  }

  static String xml(String text) {
    return terminal(text)
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }

  static String markdown(String text) {
    return terminal(text)
        .replaceAll("[\\\\`*_\\[\\]|~#]", "\\\\$0")
        .replace("&", "&amp;")
        .replace("<", "&lt;");
  }
}
