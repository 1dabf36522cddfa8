"""Where Redis is. redis-py and Celery spell one address differently, so it is translated here, once."""

from dataclasses import dataclass, field
from urllib.parse import parse_qs, urlsplit

import redis
import redis.asyncio
from redis.asyncio.retry import Retry as AsyncRetry
from redis.backoff import NoBackoff
from redis.retry import Retry

CONNECT_SECONDS = 2
WRITE_SECONDS = 10  # time enough to send the largest matrix
_READ_SECONDS = 3
_READ_CONNECTIONS = 32  # waiting readers hold none: they share one subscription

_FORMS = "must look like redis://HOST:PORT/DB, rediss://HOST:PORT/DB or unix:///PATH?db=DB"


@dataclass(frozen=True)
class RedisAddress:
    client_url: str = field(repr=False)
    broker_url: str = field(repr=False)

    @classmethod
    def of(cls, url: str) -> "RedisAddress":
        try:
            parts = urlsplit(url)
            on_network = parts.scheme in ("redis", "rediss") and parts.hostname and parts.port != 0
            query = parse_qs(parts.query)
            in_path = [parts.path.strip("/") or "0"] if on_network else ["0"]
            database = int((query.get("db") or query.get("virtual_host") or in_path)[0])
        except ValueError:
            raise ValueError(_FORMS) from None  # urllib's own message may quote a part of the password
        if on_network:
            tls = [pair for pair in parts.query.split("&") if pair.startswith("ssl_")]
            if parts.scheme == "rediss" and "ssl_cert_reqs" not in query:
                tls.append("ssl_cert_reqs=required")  # Celery would not check the certificate otherwise
            shared = parts._replace(path=f"/{database}", query="&".join(tls)).geturl()
            return cls(shared, shared)
        if parts.scheme in ("unix", "redis+socket") and parts.path and not parts.hostname:
            place = parts.netloc + parts.path
            return cls(f"unix://{place}?db={database}", f"redis+socket://{place}?virtual_host={database}")
        raise ValueError(_FORMS)

    def client(self) -> redis.Redis:
        """One immediate retry replaces a connection that a restart of Redis has cut."""
        return redis.Redis.from_url(
            self.client_url,
            socket_connect_timeout=CONNECT_SECONDS,
            socket_timeout=WRITE_SECONDS,
            retry=Retry(NoBackoff(), 1, (redis.ConnectionError,)),
        )

    def async_client(self) -> redis.asyncio.Redis:
        """For short reads. A crowd of them queues for a connection rather than failing."""
        pool = redis.asyncio.BlockingConnectionPool.from_url(
            self.client_url,
            max_connections=_READ_CONNECTIONS,
            timeout=_READ_SECONDS,
            socket_connect_timeout=CONNECT_SECONDS,
            socket_timeout=_READ_SECONDS,
            retry=AsyncRetry(NoBackoff(), 1, (redis.ConnectionError,)),
        )
        return redis.asyncio.Redis.from_pool(pool)
