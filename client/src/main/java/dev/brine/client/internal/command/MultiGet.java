package dev.brine.client.internal.command;

import dev.brine.client.BrineException;
import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.PartialResult;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Reads many keys: splits them by node and into lines of bounded length, then joins the parts. */
public final class MultiGet {
  /** With the longest keys, a line is then about 64 KB. */
  private static final int MAX_KEYS_PER_LINE = 256;

  private MultiGet() {}

  public static CompletableFuture<PartialResult<Encoded>> start(
      Sender sender, Collection<String> keys) {
    // Every key is checked before the first is sent.
    List<Part> parts = split(sender, keys);
    List<CompletableFuture<List<Hit>>> replies =
        parts.stream().map(part -> part.send(sender)).toList();
    return Futures.afterAll(replies, () -> join(parts, replies));
  }

  private static List<Part> split(Sender sender, Collection<String> keys) {
    var parts = new ArrayList<Part>();
    var filling = new HashMap<Node, Part>();
    for (String key : new LinkedHashSet<>(keys)) {
      byte[] bytes = Keys.encode(key);
      Node node = sender.cluster().nodeOf(bytes);
      Part part = filling.get(node);
      if (part == null || part.keys().size() == MAX_KEYS_PER_LINE) {
        part = new Part(node, new LinkedHashMap<>());
        filling.put(node, part);
        parts.add(part);
      }
      part.keys().put(new KeyBytes(bytes), key);
    }
    return parts;
  }

  private static PartialResult<Encoded> join(
      List<Part> parts, List<CompletableFuture<List<Hit>>> replies) {
    var values = new LinkedHashMap<String, Encoded>();
    var failures = new LinkedHashMap<String, BrineException>();
    for (int i = 0; i < parts.size(); i++) {
      try {
        for (Hit hit : Futures.valueOf(replies.get(i))) {
          hit.value().ifPresent(value -> values.put(hit.key(), value));
        }
      } catch (BrineException e) {
        parts.get(i).keys().values().forEach(key -> failures.put(key, e));
      }
    }
    return new PartialResult<>(values, failures);
  }

  /** A lease has no value. */
  private record Hit(String key, Optional<Encoded> value) {}

  /** The keys of one {@code get} line, each with the string that the caller gave. */
  private record Part(Node node, Map<KeyBytes, String> keys) {

    CompletableFuture<List<Hit>> send(Sender sender) {
      byte[] wire = Wire.line("get", keys.keySet().stream().map(KeyBytes::bytes).toList());
      return sender.read(
          node,
          new ListRequest<>(wire, Reply.Value.class, keys.size(), this::hit),
          keys.size(),
          hits -> (int) hits.stream().filter(hit -> hit.value().isPresent()).count());
    }

    private Hit hit(Reply.Value item) throws MalformedReplyException {
      String key = keys.get(new KeyBytes(item.key()));
      if (key == null) {
        throw Request.foreignValue();
      }
      return new Hit(key, LeaseContent.unlessLease(item));
    }
  }
}
