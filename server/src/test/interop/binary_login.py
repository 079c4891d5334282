"""Logs in with SASL through python-binary-memcached. Argument: the port."""

import sys

import bmemcached

servers = [f"127.0.0.1:{sys.argv[1]}"]
client = bmemcached.Client(servers, "ann", "secret")
assert client.set("k", "v") and client.set_multi({"a": "1", "b": [2]}) == []
assert client.get_multi(["k", "a", "b", "none"]) == {"k": "v", "a": "1", "b": [2]}

try:
    found = bmemcached.Client(servers, "ann", "wrong").get("k")
except bmemcached.exceptions.MemcachedException:
    found = None
assert found is None
print("ok")
