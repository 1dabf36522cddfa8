import pytest

from freesheet.solver.core.problem import DEPOT
from freesheet.solver.integrated.ruin import operators, strings
from tests.unit.solver.integrated.drafts import opened
from tests.unit.solver.uncompiled import uncompiled


def stops_at_stations(layout):
    return [(van, *stop) for van, row in layout.items() for stop in row if stop[0] != DEPOT]


@pytest.mark.parametrize("placeholders", [False, True])
def test_a_removed_station_loses_its_other_stops_too_or_keeps_them_nearly_empty(placeholders):
    for search in opened(30):
        for van, position in search.some_stops(1):
            layout, unit = search.layout(), search.morning.unit
            node, _ = layout[van].pop(position)
            uncompiled(strings).remove_stops(search.draft, van, position, 1)
            uncompiled(operators).clear_removed(search.problem, search.draft, placeholders)
            assert stops_at_stations(search.layout()) == [
                (van, other, unit if other == node else copies)
                for van, other, copies in stops_at_stations(layout)
                if placeholders or other != node
            ]
            least_drawn = search.draft.precomputed.least_drawn[node].tolist()
            assert search.draft.supply["reserved"].tolist() == [*least_drawn, 0]
            search.assert_adds_up()
            search.undo()
            assert not search.draft.supply["reserved"].any()


def test_any_ruin_adds_up_and_loses_no_stop_of_a_station_that_stays():
    for search in opened(30):
        for _ in range(4):
            before = stops_at_stations(search.layout())
            uncompiled(operators).ruin(search.problem, search.draft, search.state.current)
            kept = [
                sorted((node, copies) for _, node, copies in stops if node not in search.removed())
                for stops in (before, stops_at_stations(search.layout()))
            ]
            assert kept[0] == kept[1]
            search.assert_adds_up()
            search.assert_fleet_allows()
            search.undo()
