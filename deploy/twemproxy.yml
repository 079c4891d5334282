# Three Brine nodes behind twemproxy. Run it with: nutcracker -c twemproxy.yml -a 127.0.0.1
brine:
  listen: 127.0.0.1:22121
  # The same placement as Brine's Java client, and libmemcached's weighted ketama.
  hash: md5
  distribution: ketama
  timeout: 400
  preconnect: true
  # A failed node's keys move to the others. See docs/scaling.md for what that means when it returns.
  auto_eject_hosts: true
  server_failure_limit: 2
  server_retry_timeout: 30000
  servers:
    - 127.0.0.1:11211:1
    - 127.0.0.1:11212:1
    - 127.0.0.1:11213:1
