import re

from freesheet.check import report
from freesheet.files.plan_view import render
from freesheet.model.plan import Plan
from freesheet.model.schedule import Schedule
from tests.builders import morning_from, raw_instance


def test_the_file_carries_the_whole_plan_and_no_name_becomes_markup():
    plan = report(morning_from(raw_instance(name="</title></script><!-- {x} ü")), Schedule(vehicles=[]))

    document = render(plan).decode()

    [data] = re.findall(r'<script type="application/json" id="plan">([^<]*)</script>', document)
    assert Plan.model_validate_json(data) == plan
    assert plan.name not in document
