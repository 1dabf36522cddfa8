"""The four steps of a job. Each ends its turn with one change that holds all that it achieved."""

import logging
import time
from collections.abc import Callable

from freesheet.check import diagnose
from freesheet.jobs.blobs import Blob
from freesheet.jobs.change import Change
from freesheet.jobs.record import Progress, Step
from freesheet.model.instance import Instance
from freesheet.solver.search import Search, StaleCheckpointError
from freesheet.travel import morning_of
from freesheet_worker.inputs import morning_for, needs_road_times, options_for
from freesheet_worker.slices import Slice
from freesheet_worker.turn import Turn

log = logging.getLogger(__name__)


class _MakeWayError(Exception):
    """Breaks off the fetching of road times."""


def prepare(turn: Turn) -> None:
    try:
        if instance := needs_road_times(turn):
            _fetch_road_times(turn, instance)
    except _MakeWayError:
        turn.change(lambda change: change.hand_on("prepare"))
        return
    bounds = diagnose(morning_for(turn)).bounds

    def prepared(change: Change) -> None:
        change.record.job.bounds = bounds
        change.hand_on("construct")

    turn.change(prepared)


def construct(turn: Turn) -> None:
    Slice(turn, Search.start(morning_for(turn), options_for(turn))).commit()


def improve(turn: Turn) -> None:
    morning, options, checkpoint = morning_for(turn), options_for(turn), turn.checkpoint()
    began = time.process_time()
    try:
        search = Search.resume(morning, options, checkpoint)
    except StaleCheckpointError:
        _start_again(turn)
        return
    Slice(turn, search).run(resume_seconds=time.process_time() - began)


def finish(turn: Turn) -> None:
    turn.change(lambda change: change.finish("finished"))


STEPS: dict[Step, Callable[[Turn], None]] = {
    "prepare": prepare,
    "construct": construct,
    "improve": improve,
    "finish": finish,
}


def _fetch_road_times(turn: Turn, instance: Instance) -> None:
    """They are stored with the job, so that no other worker has to ask for them."""

    def on_progress(share: float) -> None:
        turn.mention(Change.renew)
        if share < 1 and turn.should_make_way():  # what was fetched so far is in the cache
            raise _MakeWayError

    morning = morning_of(instance, on_progress)
    matrix = Blob.of_matrix(morning.driving)

    def fetched(change: Change) -> None:
        change.record.matrix = change.keep_blob(matrix)
        change.record.travel_notices = morning.notices

    turn.change(fetched)


def _start_again(turn: Turn) -> None:
    """After an upgrade: a new search gets the time that was left, and the best plan to start from."""
    log.warning("The checkpoint is of another build; searching anew", extra={"job": turn.record.job.id})
    best = turn.best_plan() if turn.record.options.method == "integrated" else None

    def rewind(change: Change) -> None:
        record, options, job = change.record, change.record.options, change.record.job
        left: dict[str, float] = {}
        if options.seconds_allowed is not None:
            left["time_limit"] = max(0, options.seconds_allowed - (job.elapsed - record.earlier.elapsed))
        if options.iterations is not None:
            left["iterations"] = max(0, options.iterations - (job.iterations - record.earlier.iterations))
        record.options = options.model_copy(update=left)
        record.earlier = Progress.model_validate(job, from_attributes=True)
        if best:
            record.start_from = change.keep_blob(best)
        change.hand_on("construct")

    turn.change(rewind)
