"""What sealing costs a join, and how long a large log takes to seal, to verify and to read."""

import os
import sqlite3
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import closing
from statistics import median
from typing import Any

import psycopg
from tqdm import tqdm

from benchmarks.report import median_ratio, print_table, verdict
from benchmarks.site import Site, cpu_seconds, workers_of

JOIN_LOSS_GOAL = 0.05
VERIFY_GOAL_SECONDS, VERIFY_GOAL_MB = 120, 150
# Long enough for several rounds of sealing.
JOIN_SECONDS = 10
FEED_PAGES = 50

_WITHOUT_SEALS = "DROP TRIGGER audit_auditentry_queue{on}"
_WAITING = "SELECT 1 FROM audit_unsealedentry UNION ALL SELECT 1 FROM audit_chain WHERE has_backlog LIMIT 1"
# As the migration leaves a database from before seals.
_AS_UPGRADED = (
    "DELETE FROM audit_leaf",
    "DELETE FROM audit_seal",
    "UPDATE audit_chain SET has_backlog = true",
)


def without_seals(site: Site) -> Site:
    """Nothing is queued there, so nothing is sealed."""
    _run_sql(site, _WITHOUT_SEALS.format(on=" ON audit_auditentry" if site.deployment.database_url else ""))
    return site


def measure_seals(sealed: Site, unsealed: Site, large: Site, rounds: int) -> None:
    _measure_joins(sealed, unsealed, rounds)
    _measure_log(large)


def _measure_joins(sealed: Site, unsealed: Site, rounds: int) -> None:
    rates: dict[Site, list[float]] = defaultdict(list)
    costs: dict[Site, list[float]] = defaultdict(list)
    with sealed.serving() as sealing, unsealed.serving() as plain:
        servers = {sealed: sealing, unsealed: plain}
        for site, server in servers.items():
            site.rate(server.url, "join", 1)  # Warm up.
        for site in tqdm([sealed, unsealed] * rounds, desc="Joins and seals", mininterval=5):
            server = servers[site]
            before = cpu_seconds(*workers_of(server))
            rates[site].append(rate := site.rate(server.url, "join", JOIN_SECONDS))
            if site is sealed:
                _wait_until_sealed(site)
            costs[site].append((cpu_seconds(*workers_of(server)) - before) / (rate * JOIN_SECONDS) * 1000)
    loss = 1 - median_ratio(rates[sealed], rates[unsealed])
    rows = [
        [label, f"{median(rates[site]):,.0f}", f"{median(costs[site]):.2f}", *compared]
        for label, site, compared in [
            ("Not sealed", unsealed, ["", ""]),
            ("Sealed", sealed, [f"{loss:.1%}", verdict(loss < JOIN_LOSS_GOAL)]),
        ]
    ]
    header = ["Joins", "A second", "Worker's CPU ms each", "Lost", f"Under {JOIN_LOSS_GOAL:.0%}"]
    print_table("What sealing costs", header, rows)


def _measure_log(site: Site) -> None:
    """Sealing the site's entries again tallies them twice, so this comes after the reports are measured."""
    _run_sql(site, *_AS_UPGRADED)
    started = time.monotonic()
    with site.serving() as server:
        serving_after = time.monotonic() - started
        joins = site.load(server.url, "join", 2)
        _wait_until_sealed(site)
        sealed_after = time.monotonic() - started
        feed_rate = _feed_rate(server.api(site.key))
    seconds, megabytes = _verify(site)
    [(size,)] = _run_sql(site, "SELECT count(*) FROM audit_leaf")
    is_met = seconds < VERIFY_GOAL_SECONDS and megabytes < VERIFY_GOAL_MB
    rows = [
        ["Serving, with none of it sealed yet", f"after {serving_after:.1f} s", ""],
        ["Joins meanwhile", f"{joins.rate:,.0f} a second, p99 {joins.p99:.0f} ms", ""],
        ["All sealed", f"after {sealed_after:.0f} s", ""],
        ["`junjo verifyaudit`", f"{seconds:.0f} s, {megabytes:.0f} MB", verdict(is_met)],
        ["`GET /v1/audit`, one reader", f"{feed_rate:,.0f} entries a second", ""],
    ]
    goal = f"Under {VERIFY_GOAL_SECONDS} s and {VERIFY_GOAL_MB} MB"
    print_table(f"A log of {size:,} entries", ["Work", "Result", goal], rows)


def _wait_until_sealed(site: Site) -> None:
    while _run_sql(site, _WAITING):
        time.sleep(0.2)


def _feed_rate(api: Any) -> float:
    started, cursor, count = time.monotonic(), "start", 0
    for _ in range(FEED_PAGES):
        page = api.get(f"/v1/audit?after={cursor}&limit=1000").ok()
        cursor, count = page["nextCursor"], count + len(page["items"])
    return count / (time.monotonic() - started)


def _verify(site: Site) -> tuple[float, float]:
    """Its seconds, and its peak of resident memory."""
    started, deployment = time.monotonic(), site.deployment
    command = [sys.executable, "-m", "junjo", "verifyaudit"]
    process = subprocess.Popen(command, cwd=deployment.root, env=deployment.environment(), stdout=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the benchmark's log does not verify")
    return time.monotonic() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _run_sql(site: Site, *statements: str) -> list[Any]:
    """Returns the rows of the last."""
    deployment = site.deployment
    rows: list[Any] = []
    url = deployment.database_url
    database: Any = psycopg.connect(url) if url else sqlite3.connect(deployment.data_dir / "junjo.sqlite3")
    with closing(database):
        for statement in statements:
            cursor = database.execute(statement)
            rows = cursor.fetchall() if cursor.description else []
        database.commit()
    return rows
