"""How an app joins export and erasure: it adds a handler in its `AppConfig.ready`."""

from collections.abc import Callable, Collection, Mapping
from datetime import timedelta
from typing import Any, NamedTuple, NoReturn

from games.models import Player
from junjo import clock
from junjo.db.prepared import Param, Prepared
from junjo.errors import Unavailable
from junjo.jobs import Steps
from junjo.models import Job
from junjo.server.retrying import throttle

# The kind of job that finishes an erasure. Its subject is the user id.
ERASURE = "erasure"
# A write that names the id waits for its erasure only while that is younger than this.
WAIT_FOR_ERASURE = timedelta(seconds=5)

_ERASURES = Job.objects.filter(kind=ERASURE, finished_at=None)
_ERASURE_OF = Prepared(_ERASURES.filter(game_id=Param("game"), subject=Param("user")))


class PrivacyHandler(NamedTuple):
    # The TypedDict of the fields that it adds to the export.
    wire: type
    # It is given None for an id that is no player's. A list that can be long should be an iterator.
    export: Callable[[Player | None], Mapping[str, Any]]
    # It is given the erasure's `audit.changes.Change`, and the player, locked and already under their alias.
    erase: Callable[[Any, Player], None] = lambda change, player: None
    # `erase` runs in the erasure's first transaction, and must be brief. This deletes what can be many.
    erase_rest: Callable[[Player], Steps] = lambda player: iter(())


PRIVACY_HANDLERS: list[PrivacyHandler] = []


def running_erasure(game_id: str, user_id: str) -> Job | None:
    return _ERASURE_OF.first(game=game_id, user=user_id)


def check_not_being_erased(game_id: str, user_ids: Collection[str]) -> None:
    """For a write that would store these ids anew. The erasure would take its rows for the old player's."""
    if len(user_ids) > 1:
        job = _ERASURES.filter(game_id=game_id, subject__in=user_ids).first()
    else:
        job = running_erasure(game_id, *user_ids) if user_ids else None
    if job:
        wait_for_erasure(job)


def wait_for_erasure(job: Job) -> NoReturn:
    """Have the request start over shortly, or else refuse it for now."""
    if clock.now() < job.created_at + WAIT_FOR_ERASURE:
        throttle(0.1)
    raise Unavailable("this user id is being erased; try again shortly")
