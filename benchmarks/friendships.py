"""The friendships of the data set."""

from collections.abc import Callable, Iterator
from typing import Any

from benchmarks.shape import PLAYERS_PER_CIRCLE


def friendship_rows(players: list[dict[str, Any]], new_id: Callable[[], str]) -> Iterator[dict[str, Any]]:
    for start in range(0, len(players), PLAYERS_PER_CIRCLE):
        circle = players[start : start + PLAYERS_PER_CIRCLE]
        for one, other in _pairs(len(circle)):
            since = max(circle[one]["created_at"], circle[other]["created_at"])
            for player, friend in ((circle[one], circle[other]), (circle[other], circle[one])):
                yield {
                    "id": new_id(),
                    "player_id": player["id"],
                    "other_id": friend["id"],
                    "created_at": since,
                }


def _pairs(size: int) -> Iterator[tuple[int, int]]:
    """The first player is a friend of every odd one. The other even ones have four of those each."""
    for odd in range(1, size, 2):
        evens = {0, *((odd + step) % size for step in (-3, -1, 1, 3))}
        yield from ((even, odd) for even in sorted(evens))
