"""What the rules say of a plan, and of an instance before it has one."""

from typing import Literal

from pydantic import BaseModel, Field

from freesheet.model.clock import Clock

Cause = Literal[
    "no_road",  # no way from the depot to the station and back
    "out_of_reach",  # too far to reach in time, even straight from the depot
    "opening_hours",  # the station, or the depot, is shut when the copies are needed
    "small_box",  # the box holds less than its readers take at once
    "late_press",  # the copies are not printed in time
    "too_few_vans",  # every van of the fleet is in use
    "not_planned",  # nothing rules it out; a longer search may serve it
]


class Summary(BaseModel):
    complete: bool
    missed: int = Field(description="Readers who find an empty box in the guaranteed periods.")
    undistributed: int = Field(description="Copies that should have been delivered and were not.")
    vehicles: int
    trips: int
    stops: int
    driving_minutes: float
    cost: float
    # Summaries that the first release stored lack the next three.
    guaranteed_until: Clock | None = Field(None, description="The end of the guaranteed periods, if any.")
    unmet: int | None = Field(None, description="Readers who get no copy over the whole morning.")
    surplus: int | None = Field(None, description="Copies printed that even a complete plan does not need.")

    @property
    def rank(self) -> tuple[int, float]:
        """The lower, the better the plan."""
        return self.missed + self.undistributed, self.cost


class Shortfall(BaseModel):
    kind: Literal["missed", "undistributed"]
    station: str | None = Field(description="None where the copies belong to no one station.")
    at: Clock = Field(description="When the box runs dry, or when the copies that stay behind are released.")
    copies: int
    cause: Cause
    message: str


class Notice(BaseModel):
    """A warning: the input or the plan can be used, but deserves a look."""

    code: str
    message: str
    station: str | None = None


class Bounds(BaseModel):
    """Proven: no valid plan has less shortfall, and none that delivers as much has less of the others."""

    shortfall: int
    vehicles: int
    trips: int
    driving_minutes: float
    cost: float


class Verdict(Summary):
    valid: bool
    faults: list[str] = Field(description="Each rule that the plan breaks, with its place.")
    shortfalls: list[Shortfall] = []
    warnings: list[Notice] = []


class Diagnosis(BaseModel):
    stations: int
    demand: int
    production: int
    periods: int
    guaranteed_periods: int
    guaranteed_until: Clock | None = Field(description="The end of the guaranteed periods, if any.")
    unmet: int = Field(description="The demand for which no copy is printed.")
    surplus: int = Field(description="Copies printed that even a complete plan does not need.")
    bounds: Bounds
    shortfalls: list[Shortfall] = Field(description="What no plan can avoid.")
    warnings: list[Notice]
