package dev.brine.loadtest.driver;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.loadtest.workload.Values;

/** One protocol on one connection. It may remember how far it has read into a reply. */
interface Dialect {
  void write(Request request, Values values, Outbox out);

  /** Reads as much of this request's reply as has arrived. True once it is complete and counted. */
  boolean read(Request request, Inbox in, Tally tally, long nowNanos) throws BadReply;

  static byte[] ascii(String text) {
    return text.getBytes(US_ASCII);
  }
}
