"""Uses a server through one Python library. Arguments: the library's name, and the port."""

import sys

library, port = sys.argv[1], int(sys.argv[2])
address = f"127.0.0.1:{port}"

if library == "pymemcache":
    from pymemcache.client.base import Client

    client = Client(address, default_noreply=False)
elif library == "python-memcached":
    import memcache

    client = memcache.Client([address], cache_cas=True)
else:
    import pylibmc

    client = pylibmc.Client([address], binary=library.endswith("binary"), behaviors={"cas": True})

binary = bytes(range(256)) * 1000
assert client.set("k", binary) and client.get("k") == binary
assert not client.add("k", b"no") and client.replace("k", b"b")
assert client.append("k", b"c") and client.prepend("k", b"a")
assert client.get_multi(["k", "none"]) == {"k": b"abc"}

if library == "python-memcached":
    client.gets("k")
    swapped = [client.cas("k", b"new"), client.cas("k", b"newer")]
else:
    _, token = client.gets("k")
    swapped = [client.cas("k", b"new", token), client.cas("k", b"newer", token)]
assert [bool(result) for result in swapped] == [True, False]

assert client.set("n", b"40") and client.incr("n", 3) == 43 and client.decr("n", 1) == 42
assert client.touch("k", 60) and client.delete("k") and client.get("k") is None
stats = client.stats() if library == "pymemcache" else client.get_stats()[0][1]
assert int(stats.get("curr_items") or stats[b"curr_items"]) == 1
client.flush_all()
assert client.get("n") is None
print("ok")
