import pytest

from freesheet.files.write import headlines
from tests.unit.files.write.plans import plan_of, small_plan, trip

BOTH_STATIONS = [
    [trip("04:00", ("K1", "04:09", 1600), ("K2", "04:30", 400)), trip("06:50", ("K1", "07:00", 1200))]
]


@pytest.mark.parametrize(
    ("plan", "sentence"),
    [
        (
            lambda: plan_of(BOTH_STATIONS),
            "Boxes are guaranteed until 08:30. Over the whole morning, the demand of 100 readers is unmet.",
        ),
        (
            lambda: small_plan(production=[{"at": "23:00", "copies": 2000}]),
            "Boxes are guaranteed until 09:00. All demand is met. 390 copies are surplus.",
        ),
        (
            lambda: plan_of([]),
            "Boxes are guaranteed until 08:30, except for 2,970 readers missed. "
            "Over the whole morning, the demand of 3,300 readers is unmet.",
        ),
        (
            lambda: plan_of([], production=[{"at": "04:00", "copies": 10}]),
            "Too few copies are printed to guarantee any box. "
            "Over the whole morning, the demand of 3,300 readers is unmet.",
        ),
    ],
)
def test_the_coverage_says_until_when_and_what_is_unmet_or_surplus(plan, sentence):
    assert headlines.coverage(plan().summary) == sentence
