"""Checking a morning, and generating one, without a job."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from freesheet.model.errors import InputError
from freesheet.model.instance import Instance
from freesheet.model.verdict import Diagnosis, Verdict
from freesheet_api import samples
from freesheet_api.intake import answers
from freesheet_api.intake.body import json_body
from freesheet_api.intake.limits import excess
from freesheet_api.intake.requests import CheckRequest
from freesheet_api.job_service import Service
from freesheet_api.problems import documented
from freesheet_api.routes.parameters import json_request

router = APIRouter(prefix="/v1", tags=["Mornings"])


@router.post(
    "/check",
    response_model=Diagnosis | Verdict,
    openapi_extra=json_request(CheckRequest, samples.CHECK),
    responses=documented(400, 413, 415),
)
async def check(service: Service, request: Request) -> Response:
    """What no plan can avoid on this morning; or, given a plan, the verdict on it."""
    body = await json_body(request, service.settings)
    return _json(await service.pool.run("checks", answers.checked, body, service.settings))


@router.get("/example", response_model=Instance)
async def example(
    service: Service,
    stations: Annotated[int, Query(ge=1)] = 212,
    seed: Annotated[int, Query(ge=0, lt=2**53)] = 1,
) -> Response:
    """A generated city; each seed gives another."""
    if faults := list(
        excess("stations", stations, service.settings.max_stations, "stations", "MAX_STATIONS")
    ):
        raise InputError(faults)
    return _json(await service.pool.run("files", answers.example, stations, seed))


def _json(content: bytes) -> Response:
    return Response(content, media_type="application/json")
