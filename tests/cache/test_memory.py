from cachetools import LRUCache
from hypothesis import given
from hypothesis import strategies as st

from gateway.cache.entry import CacheEntry
from gateway.cache.memory import Memory
from gateway.cache.policy import Freshness
from gateway.wire.messages import Response

KEYS = st.sampled_from([b"a", b"b", b"c", b"d"])
SIZES = st.sampled_from([0, 1000, 5000, 20_000])


@given(st.lists(st.tuples(st.sampled_from(["put", "put", "find", "grow", "discard"]), KEYS, SIZES), max_size=30))
def test_it_keeps_and_counts_what_a_plain_lru_cache_would(steps):
    memory, model = Memory(10_000), LRUCache(10_000, getsizeof=CacheEntry.size)

    def store(key, entry):
        model.pop(key, None)
        if entry.size() <= model.maxsize:
            model[key] = entry

    for step, key, size in steps:
        entry = memory.find(key, [])
        assert entry is model.get(key)
        if step == "put":
            memory.put(key, entry := CacheEntry(Response(200, body=b"x" * size), Freshness()))
            store(key, entry)
        elif entry and step == "grow":
            entry.recoded = b"x" * size
            memory.weigh_again(entry)
            store(key, entry)
        elif entry and step == "discard":
            memory.discard(entry)
            del model[key]
        assert memory.bytes_used == model.currsize
