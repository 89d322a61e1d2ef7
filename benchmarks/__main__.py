import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from django.utils.functional import cached_property

from benchmarks.applying import measure_applying
from benchmarks.chat import MESSAGES, ChatSite, measure_chat
from benchmarks.contention import measure_contention
from benchmarks.counters import measure_counters
from benchmarks.pages import measure_pages
from benchmarks.peer import measure_peer
from benchmarks.players import OTHER_EVENTS, CrowdSite, measure_players
from benchmarks.screens import ScreenSite, measure_screens
from benchmarks.seals import measure_seals, without_seals
from benchmarks.shape import SIZES
from benchmarks.site import Site
from benchmarks.streams import measure_streams
from benchmarks.throughput import measure_second_worker, measure_throughput
from benchmarks.writes import WriteSite, measure_writes
from tests.support.environment import POSTGRESQL_URL
from tests.support.servers import ROOT, Deployment

# In the order in which they run: `counters` uses up the data of `screens`.
PARTS = [
    "screens",
    "counters",
    "writes",
    "chat",
    "pages",
    "throughput",
    "contention",
    "workers",
    "streams",
    "players",
    "seals",
    "applying",
]
COMPARING_PARTS = ["screens", "writes"]

Measurement = Callable[[], None]


class Benchmark:
    """Each part's method loads the data that it needs, and returns the measurement to take on it."""

    def __init__(self, options: argparse.Namespace, stack: ExitStack) -> None:
        self.options, self.stack = options, stack
        self.timing = {"rounds": options.rounds, "seconds": options.seconds}

    def screens(self) -> Measurement:
        usual, large = self._screen_sites
        other = ScreenSite(self._deployment(self._other_root), "usual") if self._other_root else None
        return partial(measure_screens, usual, large, other, **self.timing)

    def counters(self) -> Measurement:
        return partial(measure_counters, list(filter(None, self._screen_sites)), self.options.rounds)

    def writes(self) -> Measurement:
        other = WriteSite(self._deployment(self._other_root), "usual") if self._other_root else None
        return partial(measure_writes, WriteSite(self._deployment(), "usual"), other, **self.timing)

    def chat(self) -> Measurement:
        large = None if self.options.usual_only else ChatSite(self._deployment(), MESSAGES["large"])
        return partial(measure_chat, ChatSite(self._deployment(), MESSAGES["usual"]), large, **self.timing)

    def pages(self) -> Measurement:
        return partial(measure_pages, self._sites, self.options.rounds)

    def throughput(self) -> Measurement:
        return partial(measure_throughput, self._sites, **self.timing)

    def contention(self) -> Measurement:
        return partial(measure_contention, self._sites[-1], **self.timing)

    def workers(self) -> Measurement:
        return partial(measure_second_worker, self._usual_site, **self.timing)

    def streams(self) -> Measurement:
        return partial(measure_streams, self._usual_site)

    def seals(self) -> Measurement:
        sealed, unsealed = (Site(self._deployment(), "usual") for _ in range(2))
        return partial(measure_seals, sealed, without_seals(unsealed), self._sites[-1], self.options.rounds)

    def applying(self) -> Measurement:
        return partial(measure_applying, self._sites[-1])

    def players(self) -> Measurement:
        busy = None if self.options.usual_only else CrowdSite(self._deployment(), other_events=OTHER_EVENTS)
        return partial(measure_players, CrowdSite(self._deployment()), busy, **self.timing)

    def peer(self) -> Measurement:
        return partial(measure_peer, self._usual_site, **self.timing)

    @cached_property
    def _screen_sites(self) -> tuple[ScreenSite, ScreenSite | None]:
        large = None if self.options.usual_only else ScreenSite(self._deployment(), "large")
        return ScreenSite(self._deployment(), "usual"), large

    @cached_property
    def _usual_site(self) -> Site:
        return Site(self._deployment(), "usual")

    @cached_property
    def _sites(self) -> list[Site]:
        larger = [] if self.options.usual_only else [size for size in SIZES if size != "usual"]
        return [self._usual_site, *(Site(self._deployment(), size) for size in larger)]

    @cached_property
    def _other_root(self) -> Path | None:
        if (other := self.options.against) is None:
            return None
        if (Path(other) / "manage.py").exists():
            return Path(other).resolve()
        folder = self._scratch()
        files = subprocess.run(["git", "archive", other], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(["tar", "--extract", "--directory", folder], input=files, check=True)
        return folder

    def _deployment(self, root: Path = ROOT) -> Deployment:
        url = POSTGRESQL_URL if self.options.postgres else ""
        return self.stack.enter_context(Deployment(self._scratch(), url, root))

    def _scratch(self) -> Path:
        return Path(self.stack.enter_context(tempfile.TemporaryDirectory(prefix="junjo-bench-")))


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench", description="Measure real Junjo servers on loopback.")
    parser.add_argument("--postgres", action="store_true", help="on TEST_DATABASE_URL, or a throwaway server")
    parser.add_argument("--usual-only", action="store_true", help="leave out the large data sets")
    parser.add_argument("--only", action="append", choices=PARTS, help="one part; may be repeated")
    parser.add_argument(
        "--against", metavar="COMMIT", help="compare screens and writes with that commit, or that folder"
    )
    parser.add_argument("--peer", action="store_true", help="compare checks with Cerbos; needs npm")
    parser.add_argument("--pause", action="store_true", help="once the data is loaded, wait for Enter")
    parser.add_argument("--rounds", type=int, default=5, choices=range(1, 100), metavar="N")
    parser.add_argument(
        "--seconds", type=int, default=2, choices=range(1, 600), metavar="N", help="of each wrk run"
    )
    options = parser.parse_args()
    if not shutil.which("wrk"):
        parser.error("wrk is not installed")
    return options


def main() -> None:
    options = read_options()
    chosen = options.only or (COMPARING_PARTS if options.against else [] if options.peer else PARTS)
    parts = [part for part in PARTS if part in chosen]
    with ExitStack() as stack:
        benchmark = Benchmark(options, stack)
        measurements = {part: getattr(benchmark, part)() for part in parts + ["peer"] * options.peer}
        if options.pause:
            print("The data is loaded. Press Enter to measure.", file=sys.stderr, flush=True)
            sys.stdin.readline()
        database = "PostgreSQL" if options.postgres else "SQLite"
        print(
            f"## {database}: {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
        )
        for part, measure in measurements.items():
            started = time.monotonic()
            measure()
            print(f"\nMeasuring {part} took {time.monotonic() - started:.0f} s.", file=sys.stderr)


main()
