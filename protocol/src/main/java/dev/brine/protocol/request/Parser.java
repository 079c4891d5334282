package dev.brine.protocol.request;

/**
 * Cuts one connection's input into requests, wherever the network has cut it.
 *
 * <p>The caller shows it a window of the unconsumed input, takes requests until there are no more,
 * and drops {@link #position} bytes. A request is consumed whole or not at all, with exceptions
 * that keep memory bounded: a retrieval comes out key by key, a large value is left for the caller
 * to take, and a refused value is skipped as it arrives.
 */
public abstract sealed class Parser permits RequestParser, BinaryParser {
  /** Once so much of a value has arrived without its end, it is streamed. */
  public static final int STREAMED_FROM_BYTES = 16 << 10;

  int position;

  /** Whether the caller is taking a value. */
  boolean streaming;

  private int bytesWanted;

  /** Starts on a window whose first byte is the first that was not consumed. */
  public final void startWindow() {
    position = 0;
    bytesWanted = 1;
  }

  /** How many of the window's bytes have been consumed. */
  public final int position() {
    return position;
  }

  /** The unconsumed bytes that the next request needs at least. */
  public final int bytesWanted() {
    return bytesWanted;
  }

  /** Whether the unconsumed input starts with further keys of a retrieval. */
  public boolean isRetrieving() {
    return false;
  }

  /** Takes back a request of this window, and all after it. */
  public void rewindTo(Request request) {
    position = request.start;
    bytesWanted = 1;
    streaming = false;
  }

  /** Fills in the next request, or returns false if the window holds no more. */
  public abstract boolean next(byte[] input, int end, Request request);

  /**
   * Reads what follows a streamed value, at the window's start. False if that has yet to arrive.
   * Otherwise the request is now a command, or invalid.
   */
  public abstract boolean endValue(byte[] input, int end, byte lastOfValue, Request request);

  /** Gives up on a streamed value, of which so many bytes are still to come. */
  public abstract void skipValue(int bytes, Request request);

  /**
   * For a request whose value does not end in the window: streams it, or waits until it has so many
   * bytes.
   */
  final boolean streamOrWait(int end, int completeBytes, Request request) {
    if (request.valueLength < STREAMED_FROM_BYTES) {
      return want(completeBytes);
    } else if (position > 0 || end - request.valueOffset < STREAMED_FROM_BYTES) {
      // A streamed request starts its window, so the caller can keep just what precedes the value.
      return want(request.valueOffset - position + STREAMED_FROM_BYTES);
    }
    request.kind = Request.Kind.STREAMED;
    position = request.valueOffset;
    streaming = true;
    return true;
  }

  final boolean want(int bytes) {
    bytesWanted = bytes;
    return false;
  }
}
