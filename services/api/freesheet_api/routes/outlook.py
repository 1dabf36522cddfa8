"""Simulating a plan, without a job."""

from fastapi import APIRouter, Request, Response

from freesheet.model.outlook import Outlook
from freesheet_api import samples
from freesheet_api.intake import answers
from freesheet_api.intake.body import json_body
from freesheet_api.intake.requests import SimulateRequest
from freesheet_api.job_service import Service
from freesheet_api.problems import documented
from freesheet_api.routes.parameters import json_request

router = APIRouter(prefix="/v1", tags=["Mornings"])


@router.post(
    "/simulate",
    response_model=Outlook,
    openapi_extra=json_request(SimulateRequest, samples.SIMULATE),
    responses=documented(400, 413, 415),
)
async def simulate(service: Service, request: Request) -> Response:
    """The outlook of a plan, also by station and van. The plan's times need not fit the instance."""
    body = await json_body(request, service.settings)
    outlook = await service.pool.run("checks", answers.simulated, body, service.settings)
    return Response(outlook, media_type="application/json")
