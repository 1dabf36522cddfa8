"""A job's best plan, its exports, and the plans that came before it."""

from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Header, Query, Response
from pydantic import BaseModel, Field

from freesheet.files.write import FORMATS
from freesheet.jobs.record import BetterPlan
from freesheet.model.plan import Plan
from freesheet_api.intake.answers import exported
from freesheet_api.job_service import Service
from freesheet_api.problems import ProblemError, Responses, documented, refusal

router = APIRouter(prefix="/v1/jobs", tags=["Jobs"], responses=documented(404))

_PLAN_ANSWERS: Responses = {
    200: {
        "model": Plan,
        "content": {"*/*": {}},
        "description": "The plan, in the format that was asked for.",
    },
    304: {"description": "It is the plan that `If-None-Match` names."},
}


class History(BaseModel):
    plans: list[BetterPlan] = Field(description="Oldest first; a long history is thinned evenly.")


@router.get("/{id}/plan", responses=_PLAN_ANSWERS)
async def get_plan(
    service: Service,
    id: str,
    format: Annotated[str, Query(json_schema_extra={"enum": [*FORMATS]})] = "json",
    if_none_match: Annotated[str, Header()] = "",
) -> Response:
    """The best plan so far, at any time."""
    if format not in FORMATS:
        raise refusal("format", f"must be one of {', '.join(FORMATS)}")
    plan = await to_thread.run_sync(service.store.plan, id)
    if plan is None:
        raise ProblemError(404, "no_plan", "The job has no plan so far.")
    headers = {"ETag": f'"{plan.digest[:24]}-{format}"', "Cache-Control": "private, no-cache"}
    if {"*", headers["ETag"]} & {tag.strip().removeprefix("W/") for tag in if_none_match.split(",")}:
        return Response(None, 304, headers)
    if format == "json":
        return Response(await to_thread.run_sync(lambda: plan.content), 200, headers, "application/json")
    export = await service.pool.run("files", exported, plan, format)
    headers["Content-Disposition"] = f'attachment; filename="plan-{id[:8]}{export.suffix}"'
    return Response(export.content, 200, headers, export.media_type)


@router.get("/{id}/history")
def get_history(service: Service, id: str) -> History:
    """The summary of each better plan, for a chart of cost over time."""
    return History(plans=service.store.history(id))
