"""The course of the roads that a plan's vans take, for its map."""

from pydantic import BaseModel, Field


class LegPath(BaseModel):
    origin: str | None = Field(description="A station's id, or null for the depot.")
    destination: str | None
    polyline: str = Field(
        description="Latitudes and longitudes in Google's encoded polyline format, to 5 decimals."
    )
