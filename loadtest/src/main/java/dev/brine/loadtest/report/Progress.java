package dev.brine.loadtest.report;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** Tells how far a task has come: as a bar on a terminal, and as plain lines elsewhere. */
public final class Progress implements AutoCloseable {
  private static final int BAR_WIDTH = 79;
  private static final int MESSAGE_WIDTH = 30;

  private final PrintWriter out;
  private final boolean isTerminal;

  private @Nullable ProgressBar bar;
  private String task = "";
  private String message = "";
  private int steps;
  private int started;

  public Progress(PrintWriter out, boolean isTerminal) {
    this.out = out;
    this.isTerminal = isTerminal;
  }

  /** Java's console speaks only for standard input and output, so on Linux ask the kernel. */
  public static boolean standardErrorIsTerminal() {
    if ("dumb".equals(System.getenv("TERM"))) {
      return false;
    }
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts|tty).*");
    } catch (IOException | UnsupportedOperationException e) {
      return Optional.ofNullable(System.console()).isPresent();
    }
  }

  /** Ends the current task and begins another. */
  public synchronized void begin(String name, int stepCount) {
    close();
    task = Escape.terminal(name);
    steps = stepCount;
    started = 0;
    message = "";
    if (isTerminal) {
      bar =
          new ProgressBarBuilder()
              .setTaskName(fit(task, 12))
              .setInitialMax(stepCount)
              .setStyle(ProgressBarStyle.ASCII)
              .hideEta()
              .setUpdateIntervalMillis(500)
              .setConsumer(new DelegatingProgressBarConsumer(this::redraw, BAR_WIDTH))
              .build();
    }
  }

  private void redraw(String line) {
    out.print("\r" + line);
    out.flush();
  }

  /** Says what starts now. A plain line is written only when the words change. */
  public synchronized void step(String what) {
    if (bar != null) {
      bar.stepTo(started).setExtraMessage(fit(Escape.terminal(what), MESSAGE_WIDTH));
    } else if (!what.equals(message)) {
      out.println("[" + task + " " + (started + 1) + "/" + steps + "] " + Escape.terminal(what));
      out.flush();
    }
    message = what;
    started++;
  }

  private static String fit(String text, int width) {
    return (text + " ".repeat(width)).substring(0, width);
  }

  @Override
  public synchronized void close() {
    if (bar != null) {
      bar.stepTo(started).setExtraMessage(fit("", MESSAGE_WIDTH)).close();
      out.println();
      out.flush();
      bar = null;
    }
  }
}
