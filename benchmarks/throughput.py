"""Requests a second, against the baselines and between sizes."""

from collections import defaultdict
from contextlib import ExitStack
from statistics import median

from tqdm import tqdm

from benchmarks.report import median_ratio, print_table, verdict
from benchmarks.site import Measured, Site, megabytes, workers_of

WORK = {
    "floor": "Floor",
    "check": "Permission check",
    "batch": "Batch of 100 checks",
    "group": "Read a group",
    "members": "Page of 50 members",
    "audit": "Audit page, any depth",
    "friends": "Page of 50 of 500 friends",
    "suggestions": "Suggestions from 500 friends",
    "ranking": "First page of a ranking",
    "roster": "Roster by rank and permission",
    "feed": "Page of 50 of the game's events",
    "my-groups": "A player's groups",
    "my-invitations": "A player's invitations",
    "my-join-requests": "A player's requests",
    "join": "Join",
}
LARGE_TARGET = 0.8


def measure_throughput(sites: list[Site], rounds: int, seconds: int) -> None:
    usual = sites[0]
    measured: dict[tuple[str, str], list[Measured]] = defaultdict(list)
    with ExitStack() as stack:
        urls = {site: stack.enter_context(site.serving()).url for site in sites}
        stock_url = stack.enter_context(usual.serving_stock())
        runs = [(usual, stock_url, "check", "stock")]
        runs += [(site, urls[site], kind, kind) for kind in WORK for site in sites]
        for site, url, kind, _ in runs:
            site.rate(url, kind, 1)  # Warm up.
        for site, url, kind, name in tqdm(runs * rounds, desc="Throughput", mininterval=5):
            measured[site.size, name].append(site.load(url, kind, seconds))

    rows = []
    for kind, label in {"stock": "Stock check", **WORK}.items():
        row = [label, *Measured.median_of(measured["usual", kind]).cells(), "", ""]
        if large := measured.get(("large", kind)):
            kept = median_ratio([one.rate for one in large], [one.rate for one in measured["usual", kind]])
            row[4:] = f"{kept:.2f}", verdict(kept >= LARGE_TARGET)
        rows.append(row)
    header = ["Work", "A second", "p50 ms", "p99 ms", "Kept at the large size", f"Target {LARGE_TARGET}"]
    print_table("Requests", header, rows)


def measure_second_worker(site: Site, rounds: int, seconds: int) -> None:
    rows = []
    with site.serving(workers=1) as one, site.serving(workers=2) as two:
        for kind in ("check", "members", "join"):
            pairs = [
                [site.rate(server.url, kind, seconds) for server in (one, two)] for _ in range(rounds + 1)
            ]
            alone, together = zip(*pairs[1:], strict=True)  # The first round warms up.
            gain = median_ratio(together, alone)
            rows.append([WORK[kind], f"{median(alone):,.0f}", f"{median(together):,.0f}", f"{gain:.2f}"])
        memory = max(map(megabytes, workers_of(two)))
    print_table("A second worker", ["Work", "One worker", "Two workers", "Gain"], rows)
    print(f"\nResident memory of the larger worker: {memory:.0f} MB")
