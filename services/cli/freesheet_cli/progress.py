"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from freesheet.model.instance import Instance
from freesheet.model.morning import Morning
from freesheet.travel import morning_of
from freesheet_cli.terminal import note, plain, stderr

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Gives a function that takes the share done and what to say beside it."""
    columns = (
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    live = stderr.is_interactive
    with Progress(*columns, console=stderr, transient=True, disable=not live, refresh_per_second=4) as bar:
        task = bar.add_task("", total=1, visible=False)
        said, quiet_until = "", 0.0

        def show(share: float, words: str) -> None:
            nonlocal said, quiet_until
            bar.update(task, completed=share, description=plain(words).plain, visible=True)
            if not live and words != said and time.monotonic() >= quiet_until:
                note(f"{share:4.0%}  {words}")
                said, quiet_until = words, time.monotonic() + _SECONDS_BETWEEN_LINES

        yield show


def with_driving_times(instance: Instance) -> Morning:
    with progress_bar() as show:
        return morning_of(instance, lambda share: show(share, "fetching driving times"))
