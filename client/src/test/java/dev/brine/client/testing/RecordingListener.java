package dev.brine.client.testing;

import dev.brine.client.ClientListener;
import dev.brine.client.NodeState;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;

/** Keeps all that a client tells it. */
public final class RecordingListener implements ClientListener {
  private final List<Operation> operations = new CopyOnWriteArrayList<>();
  private final List<Map.Entry<String, NodeState>> states = new CopyOnWriteArrayList<>();

  @Override
  public void onOperation(Operation operation) {
    operations.add(operation);
  }

  @Override
  public void onNodeState(String node, NodeState state) {
    states.add(Map.entry(node, state));
  }

  public List<Operation> operations() {
    return operations;
  }

  public List<NodeState> statesOf(String node) {
    return states.stream()
        .filter(entry -> entry.getKey().equals(node))
        .map(Map.Entry::getValue)
        .toList();
  }
}
