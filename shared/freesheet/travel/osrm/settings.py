"""The operator's OSRM server. It is named in the environment, never by an instance."""

import httpx
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from freesheet.travel.errors import TravelError

USUAL_TABLE_SIZE = 100  # OSRM's own default

_PREFIX = "FREESHEET_OSRM_"


class OsrmSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True)

    url: SecretStr
    table_size: int = Field(USUAL_TABLE_SIZE, ge=2, le=1000, description="The server's --max-table-size.")
    retry_seconds: float = Field(30, ge=0, description="How long a failing request is tried again.")

    @field_validator("url")
    @classmethod
    def _is_http(cls, secret: SecretStr) -> SecretStr:
        try:
            url = httpx.URL(secret.get_secret_value().strip())
        except httpx.InvalidURL:
            url = httpx.URL()
        if url.scheme not in ("http", "https") or not url.host:
            raise ValueError("must be an address such as http://localhost:5000")
        return SecretStr(str(url))

    @property
    def address(self) -> httpx.URL:
        return httpx.URL(self.url.get_secret_value())


def osrm_settings() -> OsrmSettings:
    try:
        return OsrmSettings()
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
    name = _PREFIX + str(fault["loc"][0]).upper()
    if fault["type"] == "missing":
        raise TravelError(f"travel.source is osrm, but {name} is not set")
    raise TravelError(f"{name}: {fault['msg'].removeprefix('Value error, ')}")
