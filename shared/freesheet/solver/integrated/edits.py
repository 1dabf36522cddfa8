"""Edits to the draft. Each notes the van that it touches, so keeping or undoing costs only what changed."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from freesheet.solver.chance import below
from freesheet.solver.integrated.state import Draft
from freesheet.solver.jit import Array, inlined, routine
from freesheet.solver.problem import DEPOT, Problem
from freesheet.solver.routes import Routes, copy_totals, copy_van, drop_empty_trips, retime

STRUCK = -1  # as a stop's copies: `sweep` will take it out
ANY_TIME = 2**40


@inlined
def touch(draft: Draft, van: int) -> None:
    tally = draft.tally[0]
    if not draft.marks[van].touched:
        draft.marks[van].touched = True
        draft.touched[tally.touched] = van
        tally.touched += 1
        tally.rows = max(tally.rows, van + 1)


@inlined
def pick(draft: Draft, node: int) -> None:
    if not draft.standing[node].picked:
        draft.standing[node].picked = True
        draft.picked[draft.tally[0].picked] = node
        draft.tally[0].picked += 1


@inlined
def note_call(serves: Array, node: int, van: int, calls: bool) -> None:
    bit = np.uint64(1) << np.uint64(van & 63)
    serves[node, van >> 6] = serves[node, van >> 6] | bit if calls else serves[node, van >> 6] & ~bit


@inlined
def note_calls(draft: Draft, van: int, calls: bool) -> None:
    for position in range(draft.routes.vans[van].length):
        note_call(draft.serves, draft.routes.visits[van, position].node, van, calls)


@inlined
def next_van(draft: Draft, node: int, after: int) -> int:
    """The next van that calls at the station, or -1. Start with `after` at -1."""
    van = after + 1
    while van < draft.tally[0].rows:
        bits = draft.serves[node, van >> 6] >> np.uint64(van & 63)
        if bits:
            return int(van + np.int64(trailing_zeros(bits)))
        van = (van | 63) + 1
    return -1


@routine
def some_stop(draft: Draft, node: int, moment: int) -> tuple[int, int]:
    """The van and position of the station's stop nearest to `moment`; of a random one for ANY_TIME."""
    chosen_van, chosen_position, nearest = -1, -1, 2**62
    van = next_van(draft, node, -1)
    while van >= 0:
        for position in range(draft.routes.vans[van].length):
            visit = draft.routes.visits[van, position]
            if visit.node == node:
                apart = below(draft.chance, 2**30) if moment == ANY_TIME else abs(visit.earliest - moment)
                if apart < nearest:
                    chosen_van, chosen_position, nearest = van, position, apart
        van = next_van(draft, node, van)
    return chosen_van, chosen_position


@routine
def idle_van(draft: Draft) -> int:
    for van in range(len(draft.routes.vans)):
        if draft.routes.vans[van].trips == 0:
            return van
    return -1


@routine
def set_copies(draft: Draft, node: int, copies: int) -> None:
    """Give all of a station's stops these copies, unless they are struck already."""
    van = next_van(draft, node, -1)
    while van >= 0:
        touch(draft, van)
        for position in range(draft.routes.vans[van].length):
            visit = draft.routes.visits[van, position]
            if visit.node == node and visit.copies != STRUCK:
                visit.copies, visit.level = copies, 0
        van = next_van(draft, node, van)


@routine
def sweep(problem: Problem, draft: Draft, van: int) -> None:
    """Take out the struck stops, and the trips that this leaves empty."""
    routes, row = draft.routes, draft.routes.visits[van]
    kept = 0
    for position in range(routes.vans[van].length):
        if row[position].copies == STRUCK and row[position].node != DEPOT:
            note_call(draft.serves, row[position].node, van, False)
        else:
            row[kept] = row[position]
            kept += 1
    routes.vans[van].length = kept
    note_calls(draft, van, True)  # a station may have had two stops here
    drop_empty_trips(routes, van)
    retime(problem, routes, van)


@inlined
def set_missed(draft: Draft, node: int, missed: int, late: bool) -> None:
    standing = draft.standing[node]
    draft.tally[0].missed += missed - standing.missed
    standing.missed, standing.late = missed, late


@routine
def take_out(problem: Problem, draft: Draft, node: int) -> None:
    set_copies(draft, node, STRUCK)
    van = next_van(draft, node, -1)
    while van >= 0:
        sweep(problem, draft, van)
        van = next_van(draft, node, van)


@routine
def swap_tails(
    problem: Problem, draft: Draft, current: Routes, one: int, one_from: int, other: int, other_from: int
) -> None:
    """Exchange the rest of two vans' mornings. The draft must still equal the current plan."""
    for van, cut, source, source_from in (
        (one, one_from, other, other_from),
        (other, other_from, one, one_from),
    ):
        touch(draft, van)
        note_calls(draft, van, False)
        tail = current.vans[source].length - source_from
        for offset in range(tail):
            draft.routes.visits[van, cut + offset] = current.visits[source, source_from + offset]
        draft.routes.vans[van].length = cut + tail
        sweep(problem, draft, van)


@routine
def keep(draft: Draft, current: Routes) -> None:
    tally = draft.tally[0]
    for van in draft.touched[: tally.touched]:
        copy_van(draft.routes, current, van)
        draft.marks[van].touched, draft.marks[van].unsaved = False, True
    copy_totals(draft.routes, current)
    for node in draft.picked[: tally.picked]:
        standing = draft.standing[node]
        standing.missed_before, standing.late_before, standing.picked = standing.missed, standing.late, False
        _list_if_short(draft, node)
    tally.missed_before = tally.missed
    tally.touched = tally.picked = 0


@routine
def undo(draft: Draft, current: Routes) -> None:
    tally = draft.tally[0]
    for van in draft.touched[: tally.touched]:
        note_calls(draft, van, False)
        copy_van(current, draft.routes, van)
        note_calls(draft, van, True)
        draft.marks[van].touched = False
    copy_totals(current, draft.routes)
    for node in draft.picked[: tally.picked]:
        standing = draft.standing[node]
        standing.missed, standing.late = standing.missed_before, standing.late_before
        standing.picked = standing.reserving = False
    for supply in draft.supply:
        supply.reserved = 0
    tally.missed = tally.missed_before
    tally.touched = tally.picked = 0


@inlined
def _list_if_short(draft: Draft, node: int) -> None:
    standing, tally = draft.standing[node], draft.tally[0]
    if standing.missed > standing.excused and not standing.slot:
        draft.short[tally.short] = node
        tally.short += 1
        standing.slot = tally.short
    elif standing.missed <= standing.excused and standing.slot:
        tally.short -= 1
        last = draft.short[tally.short]
        draft.short[standing.slot - 1], draft.standing[last].slot = last, standing.slot
        standing.slot = 0
