"""Random numbers (SplitMix64). The state is one array element, so a checkpoint can hold it."""

import numpy as np

from freesheet.solver.jit import Array, inlined, routine

_STEP, _MIX_1, _MIX_2 = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)


def seeded(seed: int, stream: int = 0) -> Array:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@inlined
def uniform(chance: Array) -> float:
    """At least 0 and below 1."""
    chance[0] += _STEP
    bits = chance[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@inlined
def below(chance: Array, bound: int) -> int:
    return int(uniform(chance) * bound)


@inlined
def tolerance(chance: Array, temperature: float) -> float:
    """How much worse a candidate may be under simulated annealing."""
    return -temperature * float(np.log(1.0 - uniform(chance)))


@routine
def shuffle(chance: Array, items: Array, count: int) -> None:
    for last in range(count - 1, 0, -1):
        other = below(chance, last + 1)
        items[last], items[other] = items[other], items[last]
