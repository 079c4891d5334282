package dev.brine.loadtest.report;

/** A picture of some figures. */
public interface Chart {
  String title();

  /** A complete SVG document, which also stands inside HTML. */
  String toSvg();
}
