"""What checks pay while the same worker is kept busy with something else."""

from concurrent.futures import ThreadPoolExecutor

from benchmarks.pages import PAGES, milliseconds, signed_in
from benchmarks.report import print_table
from benchmarks.site import Measured, Site


def measure_contention(site: Site, rounds: int, seconds: int) -> None:
    measured: dict[str, list[Measured]] = {
        "Nothing": [],
        "Joins, flat out": [],
        "Reports, one after another": [],
    }
    alone, beside_joins, beside_reports = measured.values()
    with site.serving() as server, signed_in(server.url) as browser, ThreadPoolExecutor() as threads:
        site.rate(server.url, "check", 1)  # Warm up.
        for _ in range(rounds):
            alone.append(site.load(server.url, "check", seconds))

            joins = threads.submit(site.rate, server.url, "join", seconds)
            beside_joins.append(site.load(server.url, "check", seconds))
            joins.result()

            checks = threads.submit(site.load, server.url, "check", seconds)
            while not checks.done():
                milliseconds(browser, PAGES["Console: analytics"].format(game=site.game))
            beside_reports.append(checks.result())
    rows = [[name, *Measured.median_of(results).cells()] for name, results in measured.items()]
    print_table(
        f"Checks beside other work, at the {site.size} size", ["Beside", "A second", "p50 ms", "p99 ms"], rows
    )
