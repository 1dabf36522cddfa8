"""One row for each stop, as CSV."""

import csv
import io
import re

from freesheet.files.write.itinerary import batches_of, trips_of
from freesheet.model.plan import Plan

_HEADER = (
    "van,trip,stop,station,name,arrives,unloads,leaves,copies,batches,loose_copies,lat,lon,"
    "trip_departs,trip_returns,driving_times"
)
# A spreadsheet that separates by semicolons starts a cell after each, whatever the quotes say.
_STARTS_A_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@])""")


def render(plan: Plan) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADER.split(","))
    for trip in trips_of(plan):
        for stop in trip.stops:
            planned, station = stop.planned, stop.station
            writer.writerow(
                [
                    *(_as_text(trip.van), trip.number, stop.number),
                    *(_as_text(station.id), _as_text(station.name or "")),
                    *(planned.arrives, planned.unloads, planned.leaves),
                    *(planned.copies, *batches_of(plan, planned.copies)),
                    *(station.lat, station.lon),
                    *(trip.planned.departs, trip.planned.returns, plan.setting.travel),
                ]
            )
    return text.getvalue().encode("utf-8-sig", "replace")  # without the mark, Excel assumes a code page


def _as_text(text: str) -> str:
    return _STARTS_A_FORMULA.sub(r"\1'", re.sub(r"[\x00-\x1f]", " ", text))
