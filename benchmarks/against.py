"""The checkout beside an earlier commit, each on a data set that its own code has loaded."""

import subprocess
from pathlib import Path
from statistics import median

from tqdm import tqdm

from benchmarks.pages import PAGES, milliseconds, signed_in
from benchmarks.report import median_ratio, print_table
from benchmarks.site import Measured, Site
from benchmarks.throughput import WORK
from tests.support.servers import ROOT

# The kind of request, and the connections that send it.
RUNS = [
    ("check", 64),
    ("check", 16),
    ("check", 1),
    *((kind, 16) for kind in ("audit", "members", "join", "group", "batch")),
]


def check_out(commit: str, folder: Path) -> Path:
    files = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "--extract", "--directory", folder], input=files, check=True)
    return folder


def compare_requests(ours: Site, theirs: Site, commit: str, rounds: int, seconds: int) -> None:
    rows = []
    with ours.serving() as our_server, theirs.serving() as their_server:
        for kind, connections in tqdm(RUNS, desc=f"Against {commit}", mininterval=5):
            pairs = [
                (
                    ours.load(our_server.url, kind, seconds, connections),
                    theirs.rate(their_server.url, kind, seconds, connections),
                )
                for _ in range(rounds + 1)
            ]
            now, then = zip(*pairs[1:], strict=True)  # The first round warms up.
            gain = median_ratio([one.rate for one in now], then)
            rows.append(
                [
                    WORK[kind],
                    str(connections),
                    *Measured.median_of(now).cells(),
                    f"{median(then):,.0f}",
                    f"{gain:.2f}",
                ]
            )
    header = ["Work", "Connections", "A second", "p50 ms", "p99 ms", commit, "Times"]
    print_table(f"Against {commit}", header, rows)


def compare_analytics(ours: Site, theirs: Site, commit: str, rounds: int) -> None:
    path = PAGES["Console: analytics"]
    with (
        ours.serving() as our_server,
        theirs.serving() as their_server,
        signed_in(our_server.url) as our_browser,
        signed_in(their_server.url) as their_browser,
    ):
        pairs = [
            (
                milliseconds(our_browser, path.format(game=ours.game)),
                milliseconds(their_browser, path.format(game=theirs.game)),
            )
            for _ in range(rounds + 1)
        ]
    now, then = zip(*pairs[1:], strict=True)
    row = [ours.size, f"{median(now):,.0f}", f"{median(then):,.0f}", f"{median_ratio(then, now):.2f}"]
    print_table(
        f"The analytics page against {commit}, in milliseconds", ["Size", "Now", commit, "Times"], [row]
    )
