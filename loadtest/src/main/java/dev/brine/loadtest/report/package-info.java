/** Results as tables and charts, and their forms: text, JSON, HTML, Markdown and SVG. Internal. */
@NullMarked
package dev.brine.loadtest.report;

import org.jspecify.annotations.NullMarked;
