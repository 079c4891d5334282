package dev.brine.server.state;

import static java.util.Objects.requireNonNull;

import dev.brine.server.SetupException;
import dev.brine.server.store.Clock;
import dev.brine.server.store.engine.ShardedStore;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The life of the state file: loaded at the start, deleted before the first request, and written
 * again at a clean stop. So a crash leaves no file, and cannot bring back overwritten values.
 *
 * <p>The draft, {@code PATH.tmp}, is opened and locked at the start and renamed into place at the
 * end. That shows early that the folder is writable, and keeps a second server off the same path.
 */
public final class StateFile implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StateFile.class);
  private static final int MAX_LINKS = 40;
  private static final long PROGRESS_INTERVAL_MILLIS = 2000;
  private static final Set<PosixFilePermission> OWNER_ONLY =
      PosixFilePermissions.fromString("rw-------");

  private final Path path;
  private final Path draftPath;
  private final Clock clock;
  private FileChannel draft;
  private @Nullable Object draftKey;
  private long nextProgressMillis;

  public StateFile(Path path, Clock clock) {
    this.clock = clock;
    try {
      this.path = targetOf(path.toAbsolutePath());
      this.draftPath = Path.of(this.path + ".tmp");
      if (Files.exists(path) && !Files.isRegularFile(path)) {
        throw new IOException("it is not a regular file");
      }
      draft = openLocked(draftPath);
      draftKey = keyOf(draftPath);
    } catch (IOException e) {
      throw new SetupException(
          "Cannot write the state file %s: %s. Choose another --state-file."
              .formatted(path, SetupException.reason(e)),
          e);
    }
  }

  /**
   * Replacing a link would leave its target behind, to bring back old values later. The target need
   * not exist.
   */
  private static Path targetOf(Path path) throws IOException {
    Path target = path;
    for (int links = 0; Files.isSymbolicLink(target); links++) {
      if (links == MAX_LINKS) {
        throw new IOException("its symbolic links form a loop");
      }
      target = target.resolveSibling(Files.readSymbolicLink(target));
    }
    return target;
  }

  private static @Nullable Object keyOf(Path file) throws IOException {
    return Files.exists(file)
        ? Files.readAttributes(file, BasicFileAttributes.class).fileKey()
        : null;
  }

  private static FileChannel openLocked(Path file) throws IOException {
    Set<OpenOption> options =
        Set.of(StandardOpenOption.CREATE, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS);
    FileChannel channel =
        FileChannel.open(file, options, PosixFilePermissions.asFileAttribute(OWNER_ONLY));
    try {
      if (channel.tryLock() == null) {
        throw new OverlappingFileLockException();
      }
      Files.setPosixFilePermissions(file, OWNER_ONLY);
      return channel.truncate(0);
    } catch (IOException | OverlappingFileLockException e) {
      channel.close();
      throw e instanceof IOException failure
          ? failure
          : new IOException("another server is using it", e);
    }
  }

  /**
   * Loads the file, if there is one. One that cannot be trusted is set aside, and nothing is kept.
   */
  public void load(ShardedStore store, int maxValueBytes) {
    long start = startProgress();
    try {
      try (FileChannel channel = FileChannel.open(path)) {
        StateReader.Tally tally =
            new StateReader(channel, maxValueBytes)
                .load(store, clock, items -> progress("Loading", items));
        LOG.info(
            "Loaded {} items from {} in {} ms; {} had expired, and {} did not fit",
            tally.loaded(),
            path,
            clock.millis() - start,
            tally.expired(),
            tally.leftOut());
      } catch (NoSuchFileException firstStart) {
        LOG.info("There is no state file at {}, so the cache starts empty", path);
      } catch (UnusableStateException e) {
        store.flushAt(0);
        Path aside = setAside();
        LOG.warn(
            "The state file {} {}. It is now {}, and the cache starts empty.",
            path,
            e.getMessage(),
            aside);
      }
    } catch (IOException e) {
      throw new SetupException(
          "Cannot load the state file %s: %s.".formatted(path, SetupException.reason(e)), e);
    }
  }

  private Path setAside() throws IOException {
    Path aside = Path.of(path + ".rejected");
    for (int i = 2; Files.exists(aside); i++) {
      aside = Path.of(path + ".rejected-" + i);
    }
    return Files.move(path, aside);
  }

  /** The last step before serving. */
  public void consume() {
    try {
      if (Files.deleteIfExists(path)) {
        syncFolder();
      }
    } catch (IOException e) {
      throw new SetupException(
          "Cannot remove the loaded state file %s: %s.".formatted(path, SetupException.reason(e)),
          e);
    }
  }

  /** Saves a store that has stopped serving. A failure is logged, and leaves no file. */
  public boolean save(ShardedStore store) {
    long start = startProgress();
    try {
      LOG.info("Saving the cache to {}", path);
      // A cleaner of old files may have taken the draft.
      if (!Objects.equals(draftKey, keyOf(draftPath))) {
        draft.close();
        Files.createDirectories(requireNonNull(path.getParent()));
        draft = openLocked(draftPath);
        draftKey = keyOf(draftPath);
      }
      long items = new StateWriter(draft, count -> progress("Saving", count)).save(store, clock);
      draft.force(true);
      Files.move(draftPath, path, StandardCopyOption.ATOMIC_MOVE);
      syncFolder();
      LOG.info(
          "Saved {} items, {} MiB, in {} ms", items, draft.size() >> 20, clock.millis() - start);
      draft.close();
      return true;
    } catch (IOException e) {
      LOG.error(
          "Cannot save the cache to {}: {}. The next start will be empty.",
          path,
          SetupException.reason(e));
      return false;
    }
  }

  private void syncFolder() throws IOException {
    try (FileChannel folder = FileChannel.open(requireNonNull(path.getParent()))) {
      folder.force(true);
    }
  }

  private long startProgress() {
    long now = clock.millis();
    nextProgressMillis = now + PROGRESS_INTERVAL_MILLIS;
    return now;
  }

  private void progress(String activity, long items) {
    if (clock.millis() >= nextProgressMillis) {
      nextProgressMillis += PROGRESS_INTERVAL_MILLIS;
      LOG.info("{}: {} items so far", activity, items);
    }
  }

  @Override
  public void close() {
    try (FileChannel open = draft) {
      if (open.isOpen() && Objects.equals(draftKey, keyOf(draftPath))) {
        Files.deleteIfExists(draftPath);
      }
    } catch (IOException e) {
      LOG.warn("Cannot remove {}: {}", draftPath, SetupException.reason(e));
    }
  }
}
