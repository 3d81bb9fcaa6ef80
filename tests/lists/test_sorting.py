import asyncio
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.lists.evaluation import Evaluator
from gateway.model.criteria import SortKey
from gateway.model.fields import Fields
from gateway.tasks.sorting import sorted_in_steps

NUMBERS = st.integers(-(10**30), 10**30) | st.integers(2**53, 2**53 + 9) | st.floats(-1e300, 1e300)


@given(NUMBERS, NUMBERS)
def test_sort_values_keep_the_order_of_numbers(one, other):
    first, second = (Evaluator("de", Fields(())).sort_value({"n": n}, SortKey("n")) for n in (one, other))
    assert (first < second, first == second) == (one < other, one == other)


@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize("kinds", [1, 3, 10**6])
def test_a_sort_in_steps_is_stable(descending, kinds):
    chance = random.Random(1)
    values = [str(chance.randrange(kinds)) for _ in range(9000)]
    found = asyncio.run(sorted_in_steps(range(9000), values.__getitem__, descending, lambda: asyncio.sleep(0)))
    assert found == sorted(range(9000), key=values.__getitem__, reverse=descending)
