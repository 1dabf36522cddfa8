"""Making and checking a morning, without a job."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import TypeAdapter, ValidationError
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from freesheet.files.read import Role, Upload
from freesheet.model.errors import InputError
from freesheet.model.instance import Instance
from freesheet.model.verdict import Diagnosis, Verdict
from freesheet_api import samples
from freesheet_api.intake import answers
from freesheet_api.intake.body import chunks_of, json_body, require_type
from freesheet_api.intake.limits import excess
from freesheet_api.intake.requests import CheckRequest
from freesheet_api.job_service import Service
from freesheet_api.problems import ProblemError, documented, refusal
from freesheet_api.routes.parameters import json_request

router = APIRouter(prefix="/v1", tags=["Mornings"])

_ROLES: dict[str, Role | None] = {
    "files": None,
    "settings": "settings",
    "instance": "settings",
    "stations": "stations",
    "matrix": "matrix",
}
_MOST_PARTS = 10
_COLUMNS = TypeAdapter(dict[str, str])

_FILE = {"type": "string", "format": "binary"}
_FORM: dict[str, Any] = {
    "files": {"type": "array", "items": _FILE, "description": "Any of the three; their content tells which."},
    "settings": _FILE | {"description": "The morning, as JSON, YAML or TOML."},
    "stations": _FILE | {"description": "The station list, as CSV, TSV or XLSX."},
    "matrix": _FILE | {"description": "Driving times, as a table labelled with station ids."},
    "columns": {"type": "string", "description": 'Headers by field, as JSON: `{"demand": "Exemplare"}`.'},
}
_UPLOAD = {
    "required": True,
    "content": {"multipart/form-data": {"schema": {"type": "object", "properties": _FORM}}},
}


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


@router.post(
    "/instances",
    response_model=Instance | answers.InstanceWithWarnings,
    openapi_extra={"requestBody": _UPLOAD},
    responses=documented(400, 413, 415),
)
async def read_files(
    service: Service,
    request: Request,
    warnings: Annotated[bool, Query(description="Answer with `instance` and `warnings`.")] = False,
) -> Response:
    """A planner's files, as the JSON instance that a job takes. No path in them is followed."""
    require_type(request, "multipart/form-data")
    chunks = chunks_of(request, service.settings)
    try:
        form = await MultiPartParser(
            request.headers, chunks, max_files=_MOST_PARTS, max_fields=_MOST_PARTS
        ).parse()
    except MultiPartException as error:
        raise ProblemError(400, "bad_request", f"The form cannot be read: {error.message}") from None
    try:
        uploads, columns = await _uploads(form), await _columns(form)
    finally:
        await form.close()
    content, count = await service.pool.run(
        "files", answers.uploaded, uploads, columns, warnings, service.settings
    )
    return _json(content, {"Freesheet-Warnings": str(count)})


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


async def _uploads(form: FormData) -> list[Upload]:
    uploads = []
    for field, part in form.multi_items():
        if field == "columns":
            continue
        if field not in _ROLES:
            raise refusal(field[:100], f"unknown field; use {', '.join(_FORM)}")
        name = part.filename if isinstance(part, UploadFile) else None
        if (content := await _content(part)) or name:  # a browser sends an empty part for an unused input
            uploads.append(Upload((name or field)[-200:], content, _ROLES[field]))
    return uploads


async def _columns(form: FormData) -> dict[str, str] | None:
    text = await _content(form.get("columns", ""))
    try:
        return _COLUMNS.validate_json(text) if text else None
    except ValidationError:
        raise refusal("columns", 'must be a JSON object such as {"demand": "Exemplare"}') from None


async def _content(part: UploadFile | str) -> bytes:
    return await part.read() if isinstance(part, UploadFile) else part.encode(errors="replace")


def _json(content: bytes, headers: dict[str, str] | None = None) -> Response:
    return Response(content, headers=headers, media_type="application/json")
