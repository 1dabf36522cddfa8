"""A service on a primary and a replica behind one address, and the faults that the soak puts it through."""

import base64
import random
import socketserver
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from tests.integration.service.cluster import Cluster
from tests.integration.service.servers import PASSWORD, LocalServer
from tests.proxy import Proxy
from tests.stack import QUICK, wait_for

_OUTAGE_SECONDS = 3


class _Receiver(socketserver.StreamRequestHandler):
    """Answers webhooks: at once, or on the path /slow a byte a second and without end."""

    def handle(self) -> None:
        with suppress(OSError):
            slow = b"/slow" in self.rfile.readline()
            self.wfile.write(b"HTTP/1.1 204 No Content\r\nConnection: close" + (b"" if slow else b"\r\n\r\n"))
            while slow:
                self.wfile.write(b" ")
                time.sleep(1)
            self.rfile.read()


class Faults:
    """Each fault returns once its cause is removed. Recovering from it is left to the service."""

    def __init__(self, cluster: Cluster, replica: LocalServer, proxy: Proxy, webhook: str) -> None:
        self.cluster, self.primary, self.webhook = cluster, cluster.redis, webhook
        self._replica, self._proxy, self._random = replica, proxy, random.Random(1)

    def shuffled(self) -> list[Callable[[], None]]:
        kills = [self.kill_search, self.kill_worker, self.kill_api, self.kill_redis]
        stalls = [self.freeze_search, self.stop_all_workers, self.fill_redis, self.fail_over]
        others = [self.revoke_channel, self.lose_messages, self.flood_api]
        return self._random.sample(faults := kills + stalls + others, len(faults))

    def kill_search(self) -> None:
        with suppress(psutil.NoSuchProcess):
            self._search_process().kill()

    def freeze_search(self) -> None:
        with suppress(psutil.NoSuchProcess):
            self._search_process().suspend()

    def kill_worker(self) -> None:
        worker = self._random.choice(self.cluster.workers)
        worker.kill()
        worker.start().wait_until_ready()

    def stop_all_workers(self) -> None:
        for worker in self.cluster.workers:
            worker.kill()
        time.sleep(_OUTAGE_SECONDS)
        for worker in [worker.start() for worker in self.cluster.workers]:
            worker.wait_until_ready()

    def kill_api(self) -> None:
        self.cluster.api.kill()
        self.cluster.api.start()

    def kill_redis(self) -> None:
        self.primary.kill()
        self.primary.start()

    def fill_redis(self) -> None:
        self.primary.client.config_set("maxmemory", 1)
        time.sleep(_OUTAGE_SECONDS)
        self.primary.client.config_set("maxmemory", 0)

    def fail_over(self) -> None:
        """Redis's own coordinated failover: no write is lost, and the old connections stay open."""
        old, new = self.primary, self._replica
        wait_for(lambda: old.client.info("replication").get("slave0", {}).get("state") == "online")
        old.client.execute_command("FAILOVER")
        wait_for(lambda: new.client.info("replication")["role"] == "master")
        self.primary, self._replica, self._proxy.target = new, old, new.port

    def revoke_channel(self) -> None:
        self.primary.client.execute_command("ACL", "SETUSER", "default", "resetchannels")
        time.sleep(_OUTAGE_SECONDS)
        self.primary.client.execute_command("ACL", "SETUSER", "default", "allchannels")

    def lose_messages(self) -> None:
        self.primary.client.delete("freesheet", *self.primary.client.keys("freesheet:lane:*"))

    def flood_api(self) -> None:
        body, headers = b"[" + b'"ab",' * 8_000_000, {"Content-Type": "application/json"}

        def send(_: int) -> None:
            httpx.post(
                f"{self.cluster.api.url}/v1/jobs", content=body, headers=headers, timeout=300, trust_env=False
            )

        with ThreadPoolExecutor(10) as threads:
            list(threads.map(send, range(10)))

    def _search_process(self) -> psutil.Process:
        worker = self._random.choice(self.cluster.workers)
        return self._random.choice(wait_for(lambda: worker.family()[1:]))


@contextmanager
def faulty_service(folder: Path) -> Iterator[Faults]:
    """Two workers and an API, with the default slices and leases."""
    options = {"masterauth": PASSWORD, "repl-diskless-sync-delay": "0"}
    with ExitStack() as stack:
        receiver = stack.enter_context(socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Receiver))
        receiver.daemon_threads = True
        threading.Thread(target=receiver.serve_forever, daemon=True).start()
        stack.callback(receiver.shutdown)
        host = f"127.0.0.1:{receiver.server_address[1]}"
        primary, replica = LocalServer(folder, options), LocalServer(folder / "replica", options)
        proxy = stack.enter_context(Proxy(primary.port))
        env = dict.fromkeys(QUICK, "") | {
            "FREESHEET_REDIS_URL": primary.url.replace(str(primary.port), str(proxy.port)),
            "FREESHEET_WEBHOOK_HOSTS": host,
            "FREESHEET_WEBHOOK_SECRET": f"whsec_{base64.b64encode(bytes(32)).decode()}",
        }
        cluster = stack.enter_context(Cluster(folder, env, workers=2, redis=primary))
        stack.enter_context(replica).client.replicaof("127.0.0.1", primary.port)
        yield Faults(cluster, replica, proxy, f"http://{host}")
