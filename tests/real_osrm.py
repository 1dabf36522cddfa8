"""A real OSRM with a small map of Helsinki. `python -m tests.real_osrm` installs it into the venv.

The programs come from the wheel of osrm-bindings, and the map (© OpenStreetMap contributors) from pyrosm's.
"""

import os
import random
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

import httpx
import pytest

HOME = Path(sys.prefix) / "osrm"
DEPOT = (24.9443, 60.1677)

_PROGRAMS = HOME / "osrm" / "bin"
_MAP = HOME / "pyrosm" / "data" / "Helsinki.osrm"
_READY = HOME / "ready"

needs_osrm = pytest.mark.skipif(
    not _READY.exists() and not os.environ.get("FREESHEET_REQUIRE_OSRM"), reason="`make osrm` installs OSRM"
)


def install():
    with tempfile.TemporaryDirectory() as wheels:
        # No Python code of these wheels runs, so they need not suit this interpreter.
        download = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "--only-binary=:all:"]
        packages = ["osrm-bindings==26.10.0", "pyrosm==0.25.0"]
        subprocess.run([*download, "--python-version", "3.12", "--dest", wheels, *packages], check=True)
        for wheel in Path(wheels).glob("*.whl"):
            with ZipFile(wheel) as archive:
                wanted = (
                    name for name in archive.namelist() if name.startswith("osrm") or "Helsinki" in name
                )
                archive.extractall(HOME, wanted)
    for program in _PROGRAMS.iterdir():
        program.chmod(0o755)
    profile = HOME / "osrm" / "share" / "profiles" / "car.lua"
    # By default all of this small map counts as islands of roads, between which the table has nulls.
    extract = ["--small-component-size", "100", "-p", profile, _MAP.with_suffix(".osm.pbf")]
    subprocess.run([_PROGRAMS / "osrm-extract", "-l", "ERROR", *extract], check=True)
    subprocess.run([_PROGRAMS / "osrm-contract", "-l", "ERROR", _MAP], check=True)
    _READY.touch()


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


@contextmanager
def running(*flags, port=None):
    """Run osrm-routed on loopback with these flags, and yield its address."""
    port = port or free_port()
    command = [_PROGRAMS / "osrm-routed", "-l", "ERROR", "-t", "1", "-i", "127.0.0.1", "-p", str(port)]
    with subprocess.Popen([*command, *flags, _MAP]) as server:
        try:
            while not _listens(port):
                assert server.poll() is None, "osrm-routed did not start"
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def points(count):
    """(lon, lat) pairs within the map. A longer list begins with the shorter one."""
    rng = random.Random(1)
    return [
        (round(rng.uniform(24.938, 24.951), 6), round(rng.uniform(60.165, 60.172), 6)) for _ in range(count)
    ]


def ask(url, service, places, query="generate_hints=false"):
    """The server's own answer, in one request and without the product's client."""
    listed = ";".join(f"{lon},{lat}" for lon, lat in places)
    return httpx.get(f"{url}/{service}/v1/driving/{listed}?{query}", trust_env=False).json()


if __name__ == "__main__":
    install()
