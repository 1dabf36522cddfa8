from itertools import groupby

from freesheet.solver.integrated.edits import TO_REMOVE
from freesheet.solver.integrated.ruin import strings
from tests.unit.solver.from_scratch import all_trips
from tests.unit.solver.integrated.drafts import opened
from tests.unit.solver.uncompiled import uncompiled


def test_a_few_trips_each_lose_one_short_string_which_may_keep_its_middle():
    pieces_seen = set()
    for search in opened(45):
        moves, stations = search.draft.moves[0], range(1, len(search.problem.stations))
        for seed in search.random.choices(stations, k=3):
            served = {stop.node for _, stops in all_trips(search.routes) for stop in stops}
            uncompiled(strings).remove_strings(search.problem, search.draft, seed)
            trips = [stops for _, stops in all_trips(search.routes)]
            hit = [marks for stops in trips if any(marks := [stop.copies == TO_REMOVE for stop in stops])]
            assert (seed in served) <= len(hit) <= moves.strings
            assert all(sum(marks) <= moves.string_stops for marks in hit)
            pieces_seen |= {sum(marked for marked, _ in groupby(marks)) for marks in hit}

            marked = {stop.node for stops in trips for stop in stops if stop.copies == TO_REMOVE}
            removed = search.removed()
            assert len(removed) == len(set(removed)) and marked | {seed} <= set(removed)
            for node in set(removed) - marked - {seed}:
                assert node not in served or search.draft.coverage[node].missed
            search.finish_ruin_and_undo()
    assert pieces_seen == {1, 2}
