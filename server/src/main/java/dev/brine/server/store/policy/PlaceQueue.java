package dev.brine.server.store.policy;

/** A queue of places, any of which can leave. Queues that share their links share no place. */
final class PlaceQueue {
  private final char[] next;
  private final char[] previous;
  private int first;
  private int size;

  PlaceQueue(char[] next, char[] previous) {
    this.next = next;
    this.previous = previous;
  }

  int size() {
    return size;
  }

  int first() {
    return first;
  }

  void addLast(int place) {
    if (size++ == 0) {
      first = place;
      link(place, place);
    } else {
      link(previous[first], place);
      link(place, first);
    }
  }

  void remove(int place) {
    size--;
    first = place == first ? next[place] : first;
    link(previous[place], next[place]);
  }

  private void link(int before, int after) {
    next[before] = (char) after;
    previous[after] = (char) before;
  }
}
