"""Vectors must compute what numpy does on 32-bit floats."""

import numba
import numpy as np
import pytest

from freesheet.solver.compile import vectors as v


@numba.njit
def compute(rows, row):
    one, other = v.load(rows, 0), v.load(rows, row)
    v.store(rows, 2, (one + other) * 3 - (0.5 - one) * other)
    v.store(rows, 3, v.maximum(one, other) - v.minimum(one, 0) + v.filled(2))
    v.store(rows, 4, v.zero_where_above(v.floor(one), other, 1))
    return v.total(one), v.any_above(one, other), v.differ(one, other)


def test_each_operation_works_element_by_element():
    rows = v.vectors(5)
    one, other = rows[:2] = np.random.default_rng(1).normal(0, 3, (2, v.WIDTH)).astype(np.float32)
    total, _, _ = compute(rows, 1)
    assert (rows[2] == (one + other) * 3 - (0.5 - one) * other).all()
    assert (rows[3] == np.maximum(one, other) - np.minimum(one, 0) + 2).all()
    assert (rows[4] == np.where(other > 1, 0, np.floor(one))).all()
    assert total == pytest.approx(one.sum(), abs=1e-4)


@pytest.mark.parametrize(("change", "answers"), [(0, (False, False)), (1, (True, True)), (-1, (False, True))])
@pytest.mark.parametrize("element", [0, v.WIDTH - 1])
def test_a_comparison_sees_a_single_element(element, change, answers):
    rows = v.vectors(5)
    rows[0, element] = change
    assert compute(rows, 1)[1:] == answers


def test_a_row_out_of_range_is_caught_when_bounds_are_checked():
    with pytest.raises(IndexError):
        compute(v.vectors(5), 5)
