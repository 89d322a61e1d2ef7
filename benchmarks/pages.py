"""How long operators wait for admin lists, reports and console pages, and at what memory."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from statistics import median

import httpx

from benchmarks.report import median_ratio, print_table, verdict
from benchmarks.site import OPERATOR_PASSWORD, Site, megabytes, workers_of
from tests.support.environment import ADMIN_TOKEN

GAME = "/v1/admin/games/{game}"
REPORTS = ("group-churn", "group-growth", "member-activity", "role-distribution", "permission-usage")
PAGES = {
    "Stats": "/v1/admin/stats",
    "Games": "/v1/admin/games",
    "Recent audit": "/v1/admin/audit",
    "Groups by size": f"{GAME}/groups?sort=memberCount",
    "Groups by name, searched": f"{GAME}/groups?sort=name&q=ab",
    "Members": f"{GAME}/groups/{{group}}/members",
    "Game audit, deep": f"{GAME}/audit?before={{long_ago}}",
    "Game audit, rare action": f"{GAME}/audit?actions=role.deleted&actions=group.deleted",
    "Game audit, one target": f"{GAME}/audit?targetId=player-7",
    **{f"Report: {name}": f"{GAME}/analytics/{name}" for name in REPORTS},
    "Console: home": "/console/",
    "Console: games": "/console/games/",
    "Console: groups": "/console/games/{game}/groups/",
    "Console: members": "/console/groups/{group}/",
    "Console: a game's members": "/console/games/{game}/members/",
    "Console: invitations": "/console/games/{game}/invitations/",
    "Console: audit": "/console/games/{game}/audit/",
    "Console: player search": "/console/players/?q=player-77",
    "Console: analytics": "/console/games/{game}/analytics/",
}
TARGET_FACTOR = 10


def measure_pages(sites: list[Site], rounds: int) -> None:
    long_ago = (datetime.now(UTC) - timedelta(days=150)).date()
    times: dict[tuple[str, str], list[float]] = defaultdict(list)
    with ExitStack() as stack:
        servers = {site: stack.enter_context(site.serving()) for site in sites}
        browsers = {site: stack.enter_context(signed_in(servers[site].url)) for site in sites}
        for _ in range(rounds + 1):
            for name, path in PAGES.items():
                for site in sites:
                    url = path.format(game=site.game, group=site.groups[0], long_ago=long_ago)
                    times[site.size, name].append(milliseconds(browsers[site], url))
        memory = {site.size: megabytes(workers_of(server)[0]) for site, server in servers.items()}

    rows = []
    for name in PAGES:
        usual, large = times["usual", name][1:], times["large", name][1:]  # The first round warms up.
        row = [name, f"{median(usual):,.0f}", "", "", ""]
        if large:
            factor = median_ratio(large, usual)
            slow = ", over 1 s" if median(large) > 1000 else ""
            row[2:] = f"{median(large):,.0f}", f"{factor:.1f}", verdict(factor <= TARGET_FACTOR) + slow
        rows.append(row)
    header = ["Page", "Usual", "Large", "Large / usual", f"Target {TARGET_FACTOR}"]
    print_table("Operators' pages, in milliseconds", header, rows)
    print(
        "\nThe worker's resident memory afterwards:",
        ", ".join(f"{size} {mb:.0f} MB" for size, mb in memory.items()),
    )


@contextmanager
def signed_in(url: str) -> Iterator[httpx.Client]:
    headers = {"authorization": f"Bearer {ADMIN_TOKEN}"}
    with httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False) as browser:
        browser.get("/console/login/")
        form = {"username": "admin", "password": OPERATOR_PASSWORD}
        browser.post(
            "/console/login/", data={**form, "csrfmiddlewaretoken": browser.cookies.get("csrftoken")}
        )
        yield browser


def milliseconds(browser: httpx.Client, url: str) -> float:
    started = time.perf_counter()
    if (status := browser.get(url).status_code) != 200:
        sys.exit(f"{url} returned {status}")
    return (time.perf_counter() - started) * 1000
