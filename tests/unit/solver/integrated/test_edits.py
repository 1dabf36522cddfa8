import numpy as np

from freesheet.solver.core.problem import DEPOT
from freesheet.solver.integrated import edits as compiled
from tests.unit.solver.integrated.drafts import contents, opened
from tests.unit.solver.uncompiled import uncompiled

edits = uncompiled(compiled)


def stations_of(search):
    return sorted(stop for row in search.layout().values() for stop in row if stop[0] != DEPOT)


def leave_out(search, node):
    edits.set_removed(search.draft, node)
    edits.take_out(search.problem, search.draft, node)
    edits.set_missed(search.draft, node, search.problem.stations[node].promised, True)


def test_taking_a_station_out_removes_its_stops_alone_and_undoing_restores_all():
    for search in opened(30):
        node = search.random.randrange(1, len(search.problem.stations))
        stops, routes, missed = (
            stations_of(search),
            contents(search.routes),
            search.draft.coverage["missed"].copy(),
        )
        leave_out(search, node)
        assert stations_of(search) == [stop for stop in stops if stop[0] != node]
        search.assert_adds_up()
        search.undo()
        search.assert_adds_up()
        assert contents(search.routes) == routes
        assert search.draft.coverage["missed"].tolist() == missed.tolist()


def test_keeping_makes_the_draft_the_plan_to_come_back_to_and_lists_the_short_stations():
    for search in opened(30):
        draft, nodes = search.draft, range(1, len(search.problem.stations))
        leave_out(search, search.random.choice(nodes))
        edits.keep(draft, search.state.current)
        routes, missed = contents(search.routes), draft.counters[0].missed
        leave_out(search, search.random.choice(nodes))
        search.undo()
        search.assert_adds_up()
        assert (contents(search.routes), draft.counters[0].missed) == (routes, missed)
        short = draft.short[: draft.counters[0].short].tolist()
        assert sorted(short) == [node for node in nodes if draft.coverage[node].missed]
        assert [draft.coverage[node].slot for node in short] == list(range(1, len(short) + 1))


def test_the_vans_of_a_station_are_found_across_the_words_of_its_bits():
    draft = next(opened(1)).draft._replace(serves=np.zeros((2, 4), np.uint64))
    draft.counters[0].rows = 200
    for van in (0, 5, 63, 64, 192, 199):
        edits.set_serves(draft.serves, 1, van, True)
    edits.set_serves(draft.serves, 1, 5, False)
    found = [-1]
    while (van := edits.next_van(draft, 1, found[-1])) >= 0:
        found.append(van)
    assert found[1:] == [van for van in range(200) if edits.stops_at(draft, van, 1)] == [0, 63, 64, 192, 199]
