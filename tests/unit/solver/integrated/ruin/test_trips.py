from itertools import pairwise

from freesheet.solver.core.problem import ABOARD, DEPOT
from freesheet.solver.integrated.edits import TO_REMOVE
from freesheet.solver.integrated.ruin import trips as compiled
from tests.unit.solver.from_scratch import earliest_starts, row_of
from tests.unit.solver.integrated.drafts import opened
from tests.unit.solver.uncompiled import uncompiled

trips = uncompiled(compiled)


def spliced(head, tail):
    """One van's row, without the trips that have no stop."""
    row = head + tail
    kept = [
        stop
        for stop, following in pairwise(row)
        if stop[0] != DEPOT or following[0] != DEPOT or stop[1] == ABOARD
    ]
    return [*kept, row[-1]] if kept else []


def exchanges(before, after, van):
    """Each (cut, other van, its cut) at which exchanging the rest of two rows turns `before` into `after`."""
    return [
        (cut, other, tail)
        for other in before.keys() - {van}
        if all(before[third] == after.get(third) for third in before.keys() - {van, other})
        for cut in range(len(before[van]))
        for tail in range(len(before[other]))
        if after.get(van, []) == spliced(before[van][:cut], before[other][tail:])
        and after.get(other, []) == spliced(before[other][:tail], before[van][cut:])
    ]


def vans_under_way(layout):
    return {
        (van, at) for van, row in layout.items() for at, stop in enumerate(row) if stop == (DEPOT, ABOARD)
    }


def test_two_vans_exchange_whole_later_trips():
    swaps = 0
    for search in opened(45):
        for van, position in search.some_stops(3):
            before = search.layout()
            if trips.swap_later_trips(search.problem, search.draft, search.state.current, van, position):
                swaps += 1
                assert any(
                    before[van][cut][0] == before[other][tail][0] == DEPOT
                    for cut, other, tail in exchanges(before, search.layout(), van)
                )
                assert vans_under_way(search.layout()) == vans_under_way(before)
                search.assert_adds_up()
                search.undo()
            assert search.layout() == before
    assert swaps > 10


def test_two_trips_exchange_their_ends_after_the_chosen_stop():
    crossings = 0
    for search in opened(45):
        for van, position in search.some_stops(10):
            before = search.layout()
            trips.cross_trips(search.problem, search.draft, search.state.current, van, position)
            if search.layout() != before:
                crossings += 1
                assert any(
                    cut == position + 1 and before[other][tail][0] != DEPOT
                    for cut, other, tail in exchanges(before, search.layout(), van)
                )
                assert vans_under_way(search.layout()) == vans_under_way(before)
                search.assert_adds_up()
            search.undo()
    assert crossings > 5


def test_a_trip_moves_to_another_release_and_loses_the_stops_that_are_then_late():
    shifts = late_stops = 0
    for search in opened(60):
        for van, position in search.some_stops(3):
            expected, trip = search.layout(), search.routes.stops[van, position].trip
            old = expected[van][trip][1]
            trips.shift_release(search.problem, search.draft, van, position)
            row, kind = row_of(search.routes, van), search.problem.fleet.types[search.routes.vans[van].kind]
            if (new := row[trip].release) != old:
                assert ABOARD not in (old, new)
                assert row[trip].opens == search.problem.releases[new].loads
                shifts, expected[van][trip] = shifts + 1, (DEPOT, new)
            for at, (starts, _) in enumerate(earliest_starts(search.morning, search.problem, row, kind)):
                if starts > row[at].closes and row[at].node != DEPOT:
                    late_stops, expected[van][at] = late_stops + 1, (row[at].node, TO_REMOVE)
            assert search.layout() == expected
            search.finish_ruin_and_undo()
    assert shifts > 10 and late_stops
