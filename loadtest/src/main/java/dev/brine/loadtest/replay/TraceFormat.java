package dev.brine.loadtest.replay;

import org.jspecify.annotations.Nullable;

/**
 * What the user has said about a trace file. Whatever is null is worked out from the file.
 *
 * @param keyColumn a name from the header, or a number from 1
 * @param skipLines how many lines to pass over; the next is a request, or the header if a column is
 *     given by name
 */
public record TraceFormat(
    @Nullable String keyColumn,
    @Nullable String sizeColumn,
    @Nullable Delimiter delimiter,
    @Nullable Integer skipLines,
    @Nullable FileFormat file) {
  /** The kind of file, if the user has named it or described a table. */
  @Nullable FileFormat knownFile() {
    return file == null && (keyColumn != null || delimiter != null) ? FileFormat.TABLE : file;
  }
}
