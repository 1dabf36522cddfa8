"""What a re-plan gains over carrying on with the earlier plan, and what it changes for each driver."""

from pydantic import BaseModel, Field

from freesheet.model.clock import Clock


class Outcome(BaseModel):
    """Figures for the whole morning, the past included."""

    missed: int = Field(description="Readers who find an empty box in the guaranteed periods.")
    undistributed: int
    cost: float
    expected_missed: float = Field(description="`missed` of the outlook.")


class DriverChange(BaseModel):
    """One van's remaining work, against the earlier plan."""

    vehicle: str
    changed: bool = Field(description="Whether the driver must be told, and needs a new sheet.")
    added: list[str] = Field(
        description="Stations that the van has yet to serve, and had not in the earlier plan."
    )
    dropped: list[str] = Field(description="Stations that it had yet to serve, and no longer does.")
    instructions: list[str] = Field(
        description="What to tell the driver, in order. Empty if nothing changes."
    )


class Replan(BaseModel):
    now: Clock
    carrying_on: Outcome = Field(description="If the drivers keep to the earlier plan as far as they can.")
    saved: Outcome = Field(description="`carrying_on` less this plan. A figure is below 0 where it rises.")
    drivers: list[DriverChange] = Field(description="Every van of either plan.")
