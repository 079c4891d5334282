"""Uses a server as Django's cache, through pylibmc. Argument: the port."""

import sys

from django.core.cache.backends.memcached import PyLibMCCache

for binary in (False, True):
    cache = PyLibMCCache(f"127.0.0.1:{sys.argv[1]}", {"OPTIONS": {"binary": binary}})
    cache.set("k", {"a": 1})
    assert cache.get("k") == {"a": 1} and cache.get_many(["k", "none"]) == {"k": {"a": 1}}
    cache.set("k", "brief", timeout=0)
    assert cache.get("k") is None
    cache.set("far", 1, timeout=20 * 365 * 86400)
    assert cache.incr("far") == 2
print("ok")
