package dev.brine.client.internal.command;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.internal.command.LeaseWait.Holder;
import dev.brine.client.internal.net.Node;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Finds a key's value, or wins the right to load it. It runs no caller's code. It reads, and then:
 *
 * <pre>
 * a fresh value           returns it
 * nothing, or an old one  claims a {@link Lease}; if another was first, reads again
 * another's lease         returns the old value in it, or else waits and reads again
 * </pre>
 *
 * If the lease belongs to a {@link Load} of this client, the lookup shares that load's outcome. It
 * joins only after it has seen the lease on the server, which proves that nobody has written the
 * key since the load began. So a caller never gets a value from before its own write.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Every outcome is passed to the result.
public final class Lookup {

  /** How far a lookup goes when there is no fresh value. */
  public enum Mode {
    READ,
    CLAIM,
    CLAIM_OR_WAIT
  }

  /** Which stored values will do. */
  public interface Policy {
    /** Returns false for a value that is no better than none. */
    boolean accepts(Encoded value);

    boolean needsReload(Item item);

    /** Returns for how long an item's value may still be served while its successor loads. */
    long servableSeconds(Item item);
  }

  /** How a lookup ends, unless the cache fails. */
  public sealed interface Outcome {}

  /** A value to return. */
  public record Found(Encoded value) implements Outcome {}

  /** The caller must end the load. {@code old} is the acceptable item that its lease replaced. */
  public record Granted(Load load, Optional<Item> old) implements Outcome {}

  /** The load that was shared failed. */
  public record Failed(Throwable cause) implements Outcome {}

  /** The mode allows no more. {@code old} needs a reload, but may still be served. */
  public record Missed(Optional<Encoded> old) implements Outcome {}

  private final Sender sender;
  private final Node node;
  private final byte[] key;
  private final Mode mode;
  private final CompletableFuture<? extends Policy> policy;
  private final CompletableFuture<Outcome> result;
  private final LeaseWait leaseWait;

  /** The load of this very key whose loader is making this call, if any. */
  private final Optional<Load> enclosing;

  private volatile @Nullable Load joined;

  /** The policy may itself be on its way from the server. */
  public Lookup(
      Sender sender, Node node, byte[] key, Mode mode, CompletableFuture<? extends Policy> policy) {
    this.sender = sender;
    this.node = node;
    this.key = key;
    this.mode = mode;
    this.policy = policy;
    this.result = sender.cluster().newLongOperation(node);
    this.leaseWait = new LeaseWait(sender, node, key, result);
    this.enclosing = sender.loads().of(node, key).filter(Load::runsOnThisThread);
  }

  public CompletableFuture<Outcome> start() {
    read();
    return result;
  }

  /** Ends the lookup for a caller who has left, and gives up any lease that it has won or wins. */
  public void abandon() {
    result.cancel(false);
    result.thenAccept(Lookup::giveUp);
  }

  /** Gives up the lease that an outcome brought, if it brought one. */
  public static void giveUp(@Nullable Outcome outcome) {
    if (outcome instanceof Granted granted) {
      granted.load().abandon();
    }
  }

  /** Decides in place, and so in step with the replies that start and end this client's loads. */
  private void read() {
    if (!result.isDone()) {
      Futures.whenDone(
          MetaRequests.read(sender, node, key),
          Futures.IN_PLACE,
          result,
          seen -> Futures.whenDone(policy, Futures.IN_PLACE, result, rules -> decide(seen, rules)));
    }
  }

  private void decide(Optional<Item> seen, Policy rules) {
    if (result.isDone() || takeSharedOutcome(seen, rules)) {
      return;
    }
    Optional<Encoded> value = seen.flatMap(LeaseContent::valueIn).filter(rules::accepts);
    if (seen.isPresent() && seen.get().isLease() && !seen.get().stale()) {
      Holder holder = leaseWait.holderOf(seen.get());
      if (holder == Holder.GONE) {
        claim(seen, value, rules);
      } else if (holder == Holder.TRUSTED && value.isPresent()) {
        result.complete(new Found(value.get()));
      } else {
        // In doubt the old value is held back, or no caller would stay to find the holder gone.
        waitFor(seen);
      }
    } else if (value.isPresent() && !rules.needsReload(seen.orElseThrow())) {
      result.complete(new Found(value.get()));
    } else {
      claim(seen, value, rules);
    }
  }

  private boolean takeSharedOutcome(Optional<Item> seen, Policy rules) {
    Load load = joined;
    Optional<Outcome> shared = load == null ? Optional.empty() : load.outcomeFor(seen);
    return shared
        .filter(outcome -> !(outcome instanceof Found found) || rules.accepts(found.value()))
        .map(result::complete)
        .isPresent();
  }

  private void claim(Optional<Item> seen, Optional<Encoded> value, Policy rules) {
    Optional<Item> old = seen.filter(item -> value.isPresent());
    long servableSeconds = old.map(rules::servableSeconds).orElse(0L);
    if (mode == Mode.READ) {
      result.complete(new Missed(value.filter(any -> servableSeconds > 0)));
      return;
    }
    var lease = new Lease(sender, node, key, value, TimeUnit.SECONDS.toNanos(servableSeconds));
    Futures.whenDone(
        lease.claim(seen),
        Futures.IN_PLACE,
        result,
        won -> {
          if (!won) {
            waitFor(Optional.empty());
            return;
          }
          Load load = Load.start(sender, node, key, lease);
          if (!result.complete(new Granted(load, old))) {
            load.abandon();
          }
        });
  }

  private void waitFor(Optional<Item> lease) {
    if (mode != Mode.CLAIM_OR_WAIT) {
      result.complete(new Missed(Optional.empty()));
      return;
    }
    Optional<Load> local = lease.flatMap(leaseWait::localLoadOf);
    if (local.isPresent()) {
      if (local.equals(enclosing)) {
        throw LocalLoads.recursion();
      }
      joined = local.get();
    }
    leaseWait.pollLater(local, this::read);
  }
}
