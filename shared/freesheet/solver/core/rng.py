"""Random numbers (SplitMix64). The state is one array element, so a checkpoint can hold it."""

import numpy as np

from freesheet.solver.compile.jit import Array, inlined, subroutine

_STEP, _MIX_1, _MIX_2 = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)


def seeded(seed: int, stream: int = 0) -> Array:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


@inlined
def uniform(rng: Array) -> float:
    """At least 0 and below 1."""
    rng[0] += _STEP
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@inlined
def below(rng: Array, bound: int) -> int:
    return int(uniform(rng) * bound)


@inlined
def tolerance(rng: Array, temperature: float) -> float:
    """How much worse a candidate may be under simulated annealing."""
    return -temperature * float(np.log(1.0 - uniform(rng)))


@subroutine
def shuffle(rng: Array, items: Array, count: int) -> None:
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
