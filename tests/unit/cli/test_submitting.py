from datetime import datetime

import pytest

from freesheet.model.errors import InputError
from freesheet_cli.submitting import deadline

EVENING = datetime(2030, 1, 30, 23, 0)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("3:30", datetime(2030, 1, 31, 3, 30)),
        ("23:30:05", datetime(2030, 1, 30, 23, 30, 5)),
        ("2030-02-01 04:00", datetime(2030, 2, 1, 4, 0)),
    ],
)
def test_a_deadline_is_the_next_such_time_on_the_local_clock(text, meant):
    assert datetime.fromisoformat(deadline(text, EVENING)) == meant.astimezone()


@pytest.mark.parametrize("text", ["25:00", "soon", "2030-02-01"])
def test_what_is_not_a_time_is_refused(text):
    with pytest.raises(InputError, match="--finish-by"):
        deadline(text, EVENING)
