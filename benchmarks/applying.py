"""Applying a policy to every group, and what other writes pay meanwhile."""

import random
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles
from typing import Any

import httpx

from benchmarks import shape
from benchmarks.report import print_table, verdict
from benchmarks.site import Site

WRITERS = 4
PAUSE_SECONDS = 0.1
P99_GOAL_MS = 200


def measure_applying(site: Site) -> None:
    """It gives the site's groups a policy and another role, so it comes after the other parts."""
    roles: list[Any] = [
        {"name": name, "priority": priority, "permissions": ["war.declare"] if name == "Officer" else []}
        for name, priority in (shape.ROLES | {"Treasurer": 9}).items()
    ]
    stop, headers = threading.Event(), {"Authorization": f"Bearer {site.key}"}
    with (
        site.serving() as server,
        httpx.Client(base_url=f"{server.url}/v1", headers=headers, timeout=600, trust_env=False) as api,
        ThreadPoolExecutor(WRITERS) as threads,
    ):
        api.put("kinds/guild", json={"roles": roles}).raise_for_status()
        dry_run = api.post("kinds/guild/apply", json={"dryRun": True}).raise_for_status()
        writers = [threads.submit(_join_until, stop, api, site.groups) for _ in range(WRITERS)]
        try:
            start, job = time.monotonic(), api.post("kinds/guild/apply").raise_for_status().json()
            while job["status"] == "running":
                time.sleep(0.5)
                job = api.get(f"jobs/{job['id']}").raise_for_status().json()
            taken = time.monotonic() - start
        finally:
            stop.set()
        centiles = quantiles((each for writer in writers for each in writer.result()), n=100)
        left = api.post("kinds/guild/apply", json={"dryRun": True}).raise_for_status().json()["groups"]
    if (dry_run.json()["groups"], left) != (len(site.groups), 0):
        sys.exit(f"the policy did not reach every group: {dry_run.json()}, {job}, {left} left")
    p50, p99 = centiles[49], centiles[98]
    figures = [f"{figure:.1f}" for figure in (dry_run.elapsed.total_seconds(), taken, p50, p99)]
    print_table(
        "Applying a policy: one new role and one new permission in every group",
        ["Groups", "Dry run s", "Job s", "Joins' p50 ms", "p99 ms", f"Under {P99_GOAL_MS} ms"],
        [[f"{job['done']:,}", *figures, verdict(p99 < P99_GOAL_MS)]],
    )


def _join_until(stop: threading.Event, api: httpx.Client, groups: list[str]) -> list[float]:
    milliseconds = []
    while not stop.wait(random.uniform(0, 2 * PAUSE_SECONDS)):
        joined = api.post(f"groups/{random.choice(groups)}/join", json={"userId": random.randbytes(8).hex()})
        milliseconds.append(joined.raise_for_status().elapsed.total_seconds() * 1000)
    return milliseconds
