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
from benchmarks.shape import SIZES
from benchmarks.site import Site
from benchmarks.streams import measure_streams
from benchmarks.throughput import measure_second_worker, measure_throughput
from tests.support.environment import POSTGRESQL_URL
from tests.support.servers import ROOT, Deployment

PARTS = ["pages", "throughput", "contention", "workers", "streams"]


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

        def load(root: Path) -> list[Site]:
            url, sizes = (
                POSTGRESQL_URL if options.postgres else "",
                ["usual"] if options.usual_only else SIZES,
            )
            return [Site(stack.enter_context(Deployment(scratch(), url, root)), size) for size in sizes]

        earlier = load(check_out(options.against, scratch())) if options.against else []
        sites = load(ROOT)
        database = "PostgreSQL" if options.postgres else "SQLite"
        print(
            f"## {database}: {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
        )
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
