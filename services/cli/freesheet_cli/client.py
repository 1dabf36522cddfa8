"""A client of the service that rides out its restarts."""

import gzip
import json
import os
import time
from collections.abc import Iterator
from typing import Any
from uuid import uuid4

import httpx

from freesheet.model.errors import Fault, InputError
from freesheet_cli.exits import fail
from freesheet_cli.inputs import bad_flag
from freesheet_cli.terminal import note

_TRANSIENT = {429, 502, 503, 504}
_BAD_INPUT = {400, 413, 422}
_POLL_SECONDS = 1
_LONGEST_PAUSE = 5


class Client:
    def __init__(self, url: str, retry_for: float) -> None:
        """`retry_for` is how many seconds one outage may last."""
        self._retry_for = retry_for
        # Never a flag: others can read a process's arguments.
        key = os.environ.get("FREESHEET_API_KEY") or os.environ.get("FREESHEET_API_KEYS", "").split(",")[0]
        headers = {b"Authorization": f"Bearer {key.strip()}".encode()} if key.strip() else {}
        self._http = httpx.Client(
            base_url=_checked(url), headers=headers, timeout=httpx.Timeout(60, connect=5)
        )
        self.url = str(self._http.base_url.copy_with(userinfo=b"")).rstrip("/")

    def submit(self, path: str, request: dict[str, Any], idempotency_key: str | None) -> dict[str, Any]:
        """Post with an Idempotency-Key, given or made up, so that a request can safely be sent again."""
        headers = {
            "Content-Type": b"application/json",
            "Content-Encoding": b"gzip",
            "Idempotency-Key": (idempotency_key or uuid4().hex).encode(),
        }
        content = gzip.compress(json.dumps(request, separators=(",", ":")).encode(), compresslevel=1)
        return self.call("POST", path, content=content, headers=headers)

    def follow(self, path: str) -> Iterator[dict[str, Any]]:
        """A job or a study, about once a second; the last one has ended."""
        while True:
            found = self.call("GET", path, params={"wait": _POLL_SECONDS})
            yield found
            if found["state"] in ("done", "failed"):
                return

    def call(self, method: str, path: str, **arguments: Any) -> dict[str, Any]:
        answer = self._request_with_retries(method, path, arguments)
        body = _json_in(answer)
        if answer.is_success and body:
            return body
        if answer.status_code in _BAD_INPUT and "detail" in body:
            faults = body.get("faults") or [{"message": str(body["detail"])}]
            raise InputError(Fault.model_validate(fault) for fault in faults)
        hint = " Set FREESHEET_API_KEY." if answer.status_code == 401 else ""
        fail(f"{self.url} {_complaint(answer)}{hint}")

    def _request_with_retries(self, method: str, path: str, arguments: dict[str, Any]) -> httpx.Response:
        gives_up, pause, told = None, 0.25, None
        while True:
            try:
                answer = self._http.request(method, path, **arguments)
                if answer.status_code not in _TRANSIENT:
                    return answer
                trouble = _complaint(answer)
            except httpx.LocalProtocolError:  # its message would quote the header
                raise bad_flag(
                    "FREESHEET_API_KEY or --idempotency-key", "cannot be sent as a header"
                ) from None
            except httpx.TransportError as error:
                trouble = f"cannot be reached ({str(error) or type(error).__name__}). Is the service running?"
            gives_up = gives_up or time.monotonic() + self._retry_for
            if (left := gives_up - time.monotonic()) <= 0:
                fail(f"{self.url} {trouble}")
            if trouble != told:
                note(f"{self.url} {trouble} Trying again for up to {left:.0f} s.", "yellow")
            time.sleep(min(pause, left))
            pause, told = min(2 * pause, _LONGEST_PAUSE), trouble


def _checked(url: str) -> httpx.URL:
    try:
        if (parsed := httpx.URL(url)).scheme in ("http", "https") and parsed.host:
            return parsed
    except httpx.InvalidURL:
        pass
    raise bad_flag("--url", "must look like http://HOST:PORT")


def _json_in(answer: httpx.Response) -> dict[str, Any]:
    try:
        body = answer.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}


def _complaint(answer: httpx.Response) -> str:
    detail = _json_in(answer).get("detail", f"{answer.reason_phrase}, but not as Freesheet would.")
    return f"answered {answer.status_code}: {detail}"
