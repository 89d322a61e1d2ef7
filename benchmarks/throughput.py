"""Requests a second, against the baselines and between sizes."""

from collections import defaultdict
from contextlib import ExitStack
from statistics import median

from tqdm import tqdm

from benchmarks.report import median_ratio, print_table, verdict
from benchmarks.site import Site, megabytes, workers_of

WORK = {
    "floor": "Floor",
    "check": "Permission check",
    "batch": "Batch of 100 checks",
    "group": "Read a group",
    "members": "Page of 50 members",
    "audit": "Audit page, any depth",
    "friends": "Page of 50 of 500 friends",
    "suggestions": "Suggestions from 500 friends",
    "join": "Join",
}
# What is compared with what, the factor that makes them comparable, and the least that is wanted.
TARGETS = [
    ("check", "floor", 1, 0.6),
    ("check", "stock", 1, 10),
    ("batch", "check", 100, 15),
    ("group", "floor", 1, 0.3),
    ("members", "floor", 1, 0.12),
    ("join", "floor", 1, 0.07),
]
LARGE_TARGET = 0.8


def measure_throughput(sites: list[Site], rounds: int, seconds: int) -> None:
    usual = sites[0]
    rates: dict[tuple[str, str], list[float]] = defaultdict(list)
    with ExitStack() as stack:
        urls = {site: stack.enter_context(site.serving()).url for site in sites}
        stock_url = stack.enter_context(usual.serving_stock())
        runs = [(usual, stock_url, "check", "stock")]
        runs += [(site, urls[site], kind, kind) for kind in WORK for site in sites]
        for site, url, kind, _ in runs:
            site.rate(url, kind, 1)  # Warm up.
        for site, url, kind, name in tqdm(runs * rounds, desc="Throughput", mininterval=5):
            rates[site.size, name].append(site.rate(url, kind, seconds))

    rows = []
    for kind, label in {"stock": "Stock check", **WORK}.items():
        row = [label, f"{median(rates['usual', kind]):,.0f}", "", "", ""]
        if large := rates.get(("large", kind)):
            kept = median_ratio(large, rates["usual", kind])
            row[2:] = f"{median(large):,.0f}", f"{kept:.2f}", verdict(kept >= LARGE_TARGET)
        rows.append(row)
    print_table(
        "Requests a second", ["Work", "Usual", "Large", "Large / usual", f"Target {LARGE_TARGET}"], rows
    )

    rows = []
    for kind, baseline, factor, target in TARGETS:
        ratio = factor * median_ratio(rates["usual", kind], rates["usual", baseline])
        rows.append([WORK[kind], baseline, f"{ratio:.2f}", str(target), verdict(ratio >= target)])
    print_table("Ratios at the usual size", ["Work", "Against", "Ratio", "Target", ""], rows)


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
