"""What one request about counters takes, in a small game and among 100,000 ranked groups."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from statistics import median
from typing import Any

from benchmarks.report import print_table
from benchmarks.screens import SIZES, ScreenSite

REQUESTS_PER_ROUND = 10
# How far down the ranking the group is that `around` names.
DEPTHS = (0.001, 0.1, 0.5, 1)

Request = Callable[[], Any]


def measure_counters(sites: list[ScreenSite], rounds: int) -> None:
    """It ends the period of the sites' ranking, so they are of no use afterwards."""
    rows: dict[str, list[str]] = {}
    for site in sites:
        with site.serving() as server:
            site.sign_in(server)
            for label, request in _requests(site, server):
                times = [_milliseconds(request) for _ in range(rounds * REQUESTS_PER_ROUND)]
                rows.setdefault(label, []).append(f"{median(times):.1f}")
            # Only this one ends a period that has values, so it gets a row of its own.
            reset = partial(server.api(site.facts["key"]).post, "/v1/counters/xp/reset")
            rows.setdefault("Reset the ranked counter, once", []).append(f"{_milliseconds(reset):.1f}")
    header = ["Request", *(f"{SIZES[site.size][0]:,} groups" for site in sites)]
    print_table("Counters, in milliseconds", header, [[label, *cells] for label, cells in rows.items()])


def _requests(site: ScreenSite, server: Any) -> Iterator[tuple[str, Request]]:
    game, player = server.api(site.facts["key"]), server.api(next(iter(site.tokens.values())))
    for name, rules in {"steps": {"audited": False}, "spare": {}}.items():
        game.put(f"/v1/counters/{name}", rules).ok()
    first, second = site.facts["groups"][:2]
    members = cycle(member["userId"] for member in game.every(f"/v1/groups/{first}/members"))

    def add(counter: str, to: str = "") -> Any:
        return game.post(f"/v1/groups/{first}{to}/counters", {"add": {counter: 1}})

    ranking = "/v1/rankings/xp?limit=21"
    yield "A ranking's first 21", partial(game.get, ranking)
    yield "The same with a token", partial(player.get, ranking)
    for depth in DEPTHS:
        around = f"{ranking}&around={_group_at(game, depth)}"
        yield f"21 around a group {depth:.1%} of the way down", partial(game.get, around)
    yield "The last of those with a token", partial(player.get, around)
    yield "Add to an audited counter", partial(add, "gold")
    yield "Add to one that is not audited", partial(add, "steps")
    yield "Add to a member's", lambda: add("gold", f"/members/{next(members)}")
    yield "A ranking of members", partial(game.get, f"/v1/groups/{first}/rankings/gold")
    steps = [{"groupId": first, "add": {"gold": -1}}, {"groupId": second, "add": {"gold": 1}}]
    yield "A transfer between two groups", partial(game.post, "/v1/transactions", {"steps": steps})
    yield "Reset a counter with no values", partial(game.post, "/v1/counters/spare/reset")


def _group_at(game: Any, depth: float) -> str:
    """The values are spread evenly below a million, and a cursor starts at any of them."""
    top = game.get("/v1/rankings/xp?limit=1").ok()["items"][0]["group"]["id"]
    value = max(round((1 - depth) * 10**6), 1)
    while not (found := game.get(f"/v1/rankings/xp?limit=1&cursor={value}_{top}").ok()["items"]):
        value *= 2
    return found[0]["group"]["id"]


def _milliseconds(request: Request) -> float:
    started = time.perf_counter()
    request().ok()
    return (time.perf_counter() - started) * 1000
