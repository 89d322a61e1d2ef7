"""Checks beside Cerbos, a policy engine in Go. It is handed the player's roles, and looks nothing up."""

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx
import orjson

from benchmarks.report import median_ratio, print_table
from benchmarks.shape import ROLES
from benchmarks.site import Measured, Site
from tests.support.nginx import free_port, is_listening
from tests.support.servers import wait_for

CONNECTIONS = 64
PACKAGE = f"@cerbos/cerbos-linux-{'arm64' if platform.machine() == 'aarch64' else 'x64'}"


def measure_peer(site: Site, rounds: int, seconds: int) -> None:
    workers = os.cpu_count() or 1
    with tempfile.TemporaryDirectory(prefix="junjo-peer-") as folder:
        program, version = _install(Path(folder))
        with _cerbos(program, Path(folder)) as peer_url, site.serving(workers) as server:
            pairs = [
                (
                    site.load(server.url, "check", seconds, CONNECTIONS),
                    site.load(peer_url, "cerbos", seconds, CONNECTIONS),
                )
                for _ in range(rounds + 1)
            ]
    ours, theirs = zip(*pairs[1:], strict=True)  # The first round warms up.
    times = median_ratio([one.rate for one in ours], [one.rate for one in theirs])
    rows = [
        [f"Junjo, {workers} workers", *Measured.median_of(ours).cells(), f"{times:.2f}"],
        [f"Cerbos {version}", *Measured.median_of(theirs).cells(), "1"],
    ]
    print_table(
        f"Checks at {CONNECTIONS} connections", ["Server", "A second", "p50 ms", "p99 ms", "Times"], rows
    )


def _install(folder: Path) -> tuple[Path, str]:
    subprocess.run(
        ["npm", "install", "--silent", "--ignore-scripts", "--prefix", folder, PACKAGE], check=True
    )
    package = folder / "node_modules" / PACKAGE
    program = max(
        (path for path in package.rglob("*") if path.is_file()), key=lambda path: path.stat().st_size
    )
    program.chmod(0o755)
    return program, orjson.loads((package / "package.json").read_bytes())["version"]


@contextmanager
def _cerbos(program: Path, folder: Path) -> Iterator[str]:
    port, policies = free_port(), folder / "policies"
    rules = [
        {"roles": [role], "actions": [f"key.{key}" for key in range(grants)], "effect": "EFFECT_ALLOW"}
        for role, grants in ROLES.items()
    ]
    policy = {
        "apiVersion": "api.cerbos.dev/v1",
        "resourcePolicy": {"version": "default", "resource": "guild", "rules": rules},
    }
    config = {
        "server": {"httpListenAddr": f"127.0.0.1:{port}", "grpcListenAddr": f"127.0.0.1:{free_port()}"},
        "storage": {"driver": "disk", "disk": {"directory": str(policies)}},
        "telemetry": {"disabled": True},
    }
    policies.mkdir()
    (policies / "guild.json").write_bytes(orjson.dumps(policy))
    (folder / "config.yaml").write_bytes(orjson.dumps(config))
    command = [str(program), "server", f"--config={folder / 'config.yaml'}", "--log-level=error"]
    environment = {"CERBOS_NO_TELEMETRY": "1", "HOME": str(folder)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: process.poll() is not None or is_listening(port), "Cerbos")
            _make_sure_that_it_decides(url := f"http://127.0.0.1:{port}")
            yield url
        finally:
            process.terminate()


def _make_sure_that_it_decides(url: str) -> None:
    question = {
        "principal": {"id": "ada", "roles": ["Member"]},
        "resources": [{"resource": {"kind": "guild", "id": "1"}, "actions": ["key.0", "key.19"]}],
    }
    response = httpx.post(f"{url}/api/check/resources", json=question, trust_env=False).json()
    if response["results"][0]["actions"] != {"key.0": "EFFECT_ALLOW", "key.19": "EFFECT_DENY"}:
        sys.exit(f"Cerbos has not taken the policy: {response}")
