import html
import re

from freesheet.files.write import export
from tests.unit.files.write.plans import plan_of, small_plan


def sheets_of(plan):
    """Each van's sheet as plain text."""
    sections = export(plan, "sheets").content.decode().split("<section>")[1:]
    return [" ".join(html.unescape(re.sub("<[^>]*>", " ", section)).split()) for section in sections]


def test_a_sheet_tells_when_to_load_how_much_and_each_stop():
    first, second = sheets_of(small_plan())
    assert first.startswith("Van 1 monday 03:55 to 05:19 · 2 trips · 3 stops · 1,530 copies · 40 to a batch")
    assert (
        "Trip 1 of 2 Load 1,130 copies (28 batches + 10 loose) at 03:55 Leave at 04:00 "
        "1 04:09 Währinger Straße 007 1,000 25 130 "
        "2 04:30 K2 arrive 04:20 and wait 130 3 + 10 0 "
        "04:43 Back at the depot Trip 2 of 2"
    ) in first
    assert second.startswith("Van 2 monday 23:50 to 00:19 · 1 trip · 1 stop")


def test_batches_are_left_out_where_their_size_is_unknown():
    assert "batch" not in sheets_of(small_plan(edition={}))[0].lower()


def test_names_are_not_rendered():
    name = "</title><script>1</script><b>"
    plan = small_plan(name).model_copy(update={"name": name})
    assert not re.search(b"<script|<b>", export(plan, "sheets").content)
    assert sheets_of(plan)[0].count(name) == 3


def test_a_plan_without_vans_says_so():
    assert sheets_of(plan_of([])) == ["No van leaves in this plan."]
