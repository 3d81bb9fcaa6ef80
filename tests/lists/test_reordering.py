from hypothesis import given
from hypothesis import strategies as st

from gateway.lists.reordering import Reordering


def found(former, present, moved, size):
    reordering = Reordering(former, moved, len(present), size)
    reordering.pages[0] = present[:size]
    while wanted := reordering.wanted():
        reordering.pages |= {n: present[n * size : (n + 1) * size] for n in wanted}
    return reordering.order(), len(reordering.pages)


places = st.integers(0, 299)


@given(st.lists(st.tuples(st.sampled_from(["add", "move", "remove"]), places, places), max_size=6), st.integers(1, 20))
def test_announced_changes_and_any_removals_are_found(changes, size):
    former = list(map(str, range(300)))
    present, moved = former[:], set()
    for n, (kind, source, target) in enumerate(changes):
        key = f"new {n}" if kind == "add" else present.pop(source % len(present))
        if kind != "remove":
            present.insert(target, key)
            moved.add(key)
    assert found(former, present, moved.intersection(present), size)[0] == present


def test_one_change_takes_few_pages_of_many():
    former = list(map(str, range(200_000)))
    assert found(former, ["new", *former], {"new"}, 100) == (["new", *former], 1)
    assert found(former, former, {"123456"}, 100) == (former, 2)
    for present in (former[:77_777] + former[77_778:], [*former[:55_555], "unannounced", *former[55_555:]]):
        order, pages = found(former, present, set(), 100)
        assert (order == present, pages <= 14) == (True, True)
