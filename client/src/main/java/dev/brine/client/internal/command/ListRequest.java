package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Request;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import java.util.ArrayList;
import java.util.List;

/** A command that is answered by a bounded number of lines of one kind, and then END. */
final class ListRequest<L extends Reply, T> extends Request<List<T>> {
  private final Class<L> kind;
  private final int maxLines;
  private final LineReader<L, T> reader;
  private final List<T> entries = new ArrayList<>();

  /** Reads one line, or throws if it cannot be part of the answer. */
  interface LineReader<L, T> {
    T read(L line) throws MalformedReplyException;
  }

  ListRequest(byte[] wire, Class<L> kind, int maxLines, LineReader<L, T> reader) {
    super(wire);
    this.kind = kind;
    this.maxLines = maxLines;
    this.reader = reader;
  }

  @Override
  protected boolean accept(Reply reply) throws MalformedReplyException {
    if (reply == Reply.Status.END) {
      return true;
    }
    if (!kind.isInstance(reply)) {
      throw unexpected(reply);
    }
    if (entries.size() == maxLines) {
      throw new MalformedReplyException("more than the " + maxLines + " lines that can be due");
    }
    entries.add(reader.read(kind.cast(reply)));
    return false;
  }

  @Override
  protected List<T> result() {
    return entries;
  }
}
