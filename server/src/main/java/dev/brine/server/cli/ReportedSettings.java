package dev.brine.server.cli;

import dev.brine.server.command.Settings;
import dev.brine.server.net.NetConfig;
import dev.brine.server.net.NetServer;
import dev.brine.server.store.StoreConfig;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** The configuration as commands see it, with the rows of {@code stats settings}. */
final class ReportedSettings {
  private ReportedSettings() {}

  static Settings of(Configuration config, NetServer listening) {
    Flags flags = config.flags;
    NetConfig net = config.net;
    StoreConfig store = config.store;
    Map<String, Object> rows = new LinkedHashMap<>();
    rows.put("maxconns", config.memory.maxConnections());
    rows.put("tcpport", listening.port());
    rows.put("udpport", 0);
    rows.put(
        "inter",
        net.endpoints().isEmpty()
            ? "NULL"
            : net.endpoints().stream()
                .map(endpoint -> endpoint.address().getHostString())
                .collect(Collectors.joining(",")));
    rows.put("evictions", store.evicts() ? "on" : "off");
    rows.put("domain_socket", Objects.toString(net.unixSocket(), "NULL"));
    rows.put("umask", Integer.toOctalString(net.unixMask()));
    rows.put("shutdown_command", yesOrNo(flags.enableShutdown));
    rows.put("num_threads", net.threads());
    rows.put("cas_enabled", "yes");
    rows.put("tcp_backlog", net.backlog());
    rows.put(
        "binding_protocol",
        config.protocols == Settings.Protocols.AUTO ? "auto-negotiate" : config.protocols);
    rows.put("auth_enabled_sasl", yesOrNo(config.passwordFile != null));
    rows.put("auth_enabled_ascii", yesOrNo(config.passwordFile != null));
    rows.put("item_size_max", config.memory.maxValueBytes());
    rows.put("maxconns_fast", "yes");
    rows.put("flush_enabled", yesOrNo(!flags.disableFlush));
    rows.put("dump_enabled", yesOrNo(!flags.disableDumping));
    rows.put("hash_algorithm", store.hash());
    rows.put("idle_timeout", net.idleTimeoutSeconds());
    rows.put("ssl_enabled", yesOrNo(config.tls != null));
    rows.put("table", store.table());
    rows.put("optimize", store.goal());
    rows.put("keep_fresh", Math.round(100 * store.freshShare()));
    rows.put("shards", store.shards());
    rows.put("ordered_index", yesOrNo(store.orderedIndex()));
    rows.put("transport", listening.transport());
    rows.put("buffer_budget", net.bufferBudgetBytes());
    return new Settings(
        Version.CURRENT,
        config.memory.maxValueBytes(),
        net.threads(),
        config.memory.maxConnections(),
        !flags.disableFlush,
        !flags.disableDumping,
        flags.enableShutdown,
        config.protocols,
        flags.asMemcached ? 2 : 1,
        rows);
  }

  private static String yesOrNo(boolean value) {
    return value ? "yes" : "no";
  }
}
