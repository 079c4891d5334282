package dev.brine.loadtest.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import dev.brine.loadtest.LoadTestException;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.zip.GZIPInputStream;
import org.tukaani.xz.XZInputStream;

/** Opens a trace file, works out its compression and its format, and reads it in one pass. */
public final class TraceReader {
  private static final int XZ_MEMORY_LIMIT_KIB = 1 << 20;
  private static final int ZSTD_WINDOW_BITS = 31;

  private TraceReader() {}

  /** Reads at most {@code limit} requests. The path "-" is standard input. */
  public static Trace read(Path path, TraceFormat format, int limit) {
    boolean piped = path.toString().equals("-");
    if (Files.isDirectory(path)) {
      throw new LoadTestException(path + " is a folder. Name a trace file.");
    }
    String name = piped ? "standard input" : String.valueOf(path.getFileName());
    try (InputStream raw = piped ? System.in : open(path);
        InputStream in = decompress(new BufferedInputStream(raw))) {
      return read(name, in, format, limit);
    } catch (EOFException e) {
      throw new LoadTestException(name + " is cut short: its compressed data ends early.");
    } catch (IOException e) {
      throw new LoadTestException("Cannot read " + path, e);
    }
  }

  /** A channel's stream asks for its position, which a named pipe does not have. */
  private static InputStream open(Path path) throws IOException {
    return Files.isRegularFile(path) || !Files.exists(path)
        ? Files.newInputStream(path)
        : new FileInputStream(path.toFile());
  }

  private static InputStream decompress(InputStream in) throws IOException {
    String head = new String(peek(in, 8), ISO_8859_1);
    if (head.startsWith("\037\213\010")) {
      return new BufferedInputStream(new GZIPInputStream(in));
    } else if (head.startsWith("\3757zXZ")) {
      return new BufferedInputStream(new XZInputStream(in, XZ_MEMORY_LIMIT_KIB));
    }
    // The second is a frame to be skipped, with which parallel compressors start.
    boolean isZstd = head.startsWith("(\265/\375") || head.startsWith("P*M\030");
    return isZstd
        ? new BufferedInputStream(new ZstdInputStreamNoFinalizer(in).setLongMax(ZSTD_WINDOW_BITS))
        : in;
  }

  static byte[] peek(InputStream in, int bytes) throws IOException {
    in.mark(bytes);
    byte[] head = in.readNBytes(bytes);
    in.reset();
    return head;
  }

  private static Trace read(String name, InputStream in, TraceFormat format, int limit)
      throws IOException {
    FileFormat named = format.knownFile();
    if (named == FileFormat.CACHE2K) {
      return fill(named.newTrace(name, false), trace -> BinaryTraces.read(named, in, trace, limit));
    } else if (named == FileFormat.ORACLE_GENERAL
        || (named == null && BinaryTraces.isOracleGeneral(peek(in, BinaryTraces.HEAD_BYTES)))) {
      return fill(
          FileFormat.ORACLE_GENERAL.newTrace(name, true),
          trace -> BinaryTraces.read(FileFormat.ORACLE_GENERAL, in, trace, limit));
    }
    TextLines lines = new TextLines(name, in, Objects.requireNonNullElse(format.skipLines(), 0));
    if (lines.sample().isEmpty()) {
      throw new LoadTestException(name + " holds no requests.");
    }
    FileFormat file = named != null ? named : PublicText.detect(lines);
    if (file == FileFormat.TABLE) {
      return fill(
          file.newTrace(name, format.sizeColumn() != null),
          trace -> new TableReader(lines).read(trace, format, limit));
    }
    return fill(
        file.newTrace(name, file == FileFormat.LRB || file == FileFormat.TWITTER),
        trace -> new PublicText(file, lines, trace).read(limit));
  }

  private interface Filler {
    void fill(Trace trace) throws IOException;
  }

  private static Trace fill(Trace trace, Filler filler) throws IOException {
    try {
      filler.fill(trace);
      if (trace.gets() == 0) {
        throw new LoadTestException(
            trace.name() + (trace.length() == 0 ? " holds no requests." : " holds no gets."));
      }
      return trace;
    } catch (IOException | RuntimeException e) {
      trace.close();
      throw e;
    }
  }
}
