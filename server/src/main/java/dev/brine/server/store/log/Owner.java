package dev.brine.server.store.log;

/**
 * A mark for {@link PageOwners}: the shard, and whether the page is in a log or starts a value's
 * run.
 */
public final class Owner {
  private Owner() {}

  static int ofLog(int shard) {
    return 2 * shard + 2;
  }

  static int ofValue(int shard) {
    return 2 * shard + 3;
  }

  public static int shard(int owner) {
    return owner / 2 - 1;
  }

  public static boolean isValue(int owner) {
    return owner % 2 == 1;
  }
}
