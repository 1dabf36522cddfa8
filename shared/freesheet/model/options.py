"""How to search."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from freesheet.model.fields import WHOLE, Schema, refuse
from freesheet.model.schedule import Schedule

DEFAULT_TIME_LIMIT = 60.0

Method = Literal["integrated", "two-phase"]
Stage = Literal["construction", "or-opt", "vns"]

_Iterations = Annotated[int, Field(strict=True, ge=0, le=10**12), WHOLE]
_Factor = Annotated[float, Field(strict=True, ge=0, le=1000)]


class I1Parameters(Schema):
    """The weights of Solomon's insertion heuristic I1."""

    alpha1: _Factor = Field(1, description="Weight of the added driving.")
    alpha2: _Factor = Field(0, description="Weight of the delay to the next stop.")
    mu: _Factor = Field(1, description="Weight of the leg that an insertion saves.")
    lam: _Factor = Field(1, description="λ: how strongly stations far from the depot go first.")


class Options(Schema):
    """The search ends at the first limit that it meets; with none given, after 60 seconds."""

    method: Method = "integrated"
    time_limit: Annotated[float, Field(strict=True, ge=0, le=1e7)] | None = Field(
        None, description="Seconds of search; 60 unless iterations or patience is given."
    )
    iterations: _Iterations | None = None
    patience: Annotated[_Iterations, Field(ge=1)] | None = Field(
        None, description="Iterations without improvement."
    )
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**53), WHOLE] = 0
    start_from: Schedule | None = Field(None, description="An earlier plan, to repair and improve.")
    i1: I1Parameters | None = Field(None, description="`two-phase`: one parameter set, not the best of four.")
    stop_after: Stage | None = Field(None, description="`two-phase`: the last stage to run.")

    @property
    def seconds_allowed(self) -> float | None:
        if self.time_limit is None and self.iterations is None and self.patience is None:
            return DEFAULT_TIME_LIMIT
        return self.time_limit

    @model_validator(mode="after")
    def _suit_the_method(self) -> Self:
        foreign = ("i1", "stop_after") if self.method == "integrated" else ("start_from",)
        cause = f"does not apply to the method {self.method}"
        refuse(((name,), cause) for name in foreign if getattr(self, name) is not None)
        return self
