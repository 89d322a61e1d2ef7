import argparse
import os
import platform
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.against import check_out, compare_analytics, compare_requests
from benchmarks.contention import measure_contention
from benchmarks.pages import measure_pages
from benchmarks.peer import measure_peer
from benchmarks.screens import ScreenSite, measure_screens
from benchmarks.shape import SIZES
from benchmarks.site import Site
from benchmarks.streams import measure_streams
from benchmarks.throughput import measure_second_worker, measure_throughput
from tests.support.environment import POSTGRESQL_URL
from tests.support.servers import ROOT, Deployment

PARTS = ["screens", "pages", "throughput", "contention", "workers", "streams"]


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench", description="Measure real Junjo servers on loopback.")
    parser.add_argument("--postgres", action="store_true", help="on TEST_DATABASE_URL, or a throwaway server")
    parser.add_argument("--usual-only", action="store_true", help="leave out the large data set")
    parser.add_argument("--only", action="append", choices=PARTS, help="one part; may be repeated")
    parser.add_argument("--against", metavar="COMMIT", help="serve that commit beside the checkout")
    parser.add_argument("--peer", action="store_true", help="compare checks with Cerbos; needs npm")
    parser.add_argument("--rounds", type=int, default=5, choices=range(1, 100), metavar="N")
    parser.add_argument(
        "--seconds", type=int, default=2, choices=range(1, 600), metavar="N", help="of each wrk run"
    )
    options = parser.parse_args()
    parts = options.only or ([] if options.against or options.peer else PARTS)
    if not shutil.which("wrk"):
        parser.error("wrk is not installed")

    with ExitStack() as stack:

        def scratch() -> Path:
            return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="junjo-bench-")))

        def deployment(root: Path) -> Deployment:
            return stack.enter_context(
                Deployment(scratch(), POSTGRESQL_URL if options.postgres else "", root)
            )

        def load(root: Path) -> list[Site]:
            return [Site(deployment(root), size) for size in (["usual"] if options.usual_only else SIZES)]

        database = "PostgreSQL" if options.postgres else "SQLite"
        print(
            f"## {database}: {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
        )
        earlier_root = check_out(options.against, scratch()) if options.against else None
        if "screens" in parts:
            measure_screens(
                ScreenSite(deployment(ROOT), "usual"),
                None if options.usual_only else ScreenSite(deployment(ROOT), "large"),
                ScreenSite(deployment(earlier_root), "usual") if earlier_root else None,
                options.rounds,
                options.seconds,
            )
        if parts == ["screens"] and not options.peer:
            return
        earlier = load(earlier_root) if earlier_root else []
        sites = load(ROOT)
        if earlier:
            compare_analytics(sites[-1], earlier[-1], options.against, options.rounds)
            compare_requests(sites[0], earlier[0], options.against, options.rounds, options.seconds)
        if options.peer:
            measure_peer(sites[0], options.rounds, options.seconds)
        if "pages" in parts:
            measure_pages(sites, options.rounds)
        if "throughput" in parts:
            measure_throughput(sites, options.rounds, options.seconds)
        if "contention" in parts:
            measure_contention(sites[-1], options.rounds, options.seconds)
        if "workers" in parts and options.postgres:
            measure_second_worker(sites[0], options.rounds, options.seconds)
        if "streams" in parts:
            measure_streams(sites[0])


main()
