"""Deleting a game: it is hidden at once, and its rows go in the background."""

from collections.abc import Callable

from django.db import transaction

from games.models import ApiKey, Game
from games.ownership import game_rows
from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.errors import BadRequest, NotFound
from junjo.jobs import Steps, job_kind
from junjo.models import Job

# For an app whose rows need more than deleting. Each runs before any of the game's other rows go.
BEFORE_PURGE: list[Callable[[Game, Job], Steps]] = []


def delete_game(game: Game) -> None:
    """Hide the game and revoke its keys. `purge_deleted_games` does the rest."""
    for rows in game_rows():
        if rows.is_protected and rows.of(game.id).exists():
            raise BadRequest(f"rows of {rows.model._meta.label} protect this game; delete them first")
    with transaction.atomic():
        if not Game.objects.filter(id=game.id).update(deleted_at=clock.now()):
            raise NotFound("game not found")
        _revoke_keys(game)


@job_kind("game-purge", games=lambda: Game.with_deleted.deleted().values_list("id", flat=True))
def purge_deleted_games(job: Job) -> Steps:
    """The game's own row goes last, so a purge that is cut short is taken up again by the next."""
    if game := Game.with_deleted.deleted().filter(id=job.game_id).first():
        # Again, for a key that was being issued while the game was hidden.
        _revoke_keys(game)
        for steps in BEFORE_PURGE:
            yield from steps(game, job)
        for rows in game_rows():
            if not rows.is_protected:
                yield from delete_in_steps(rows.of(game.id), job)
        Game.with_deleted.filter(id=game.id).delete()


def _revoke_keys(game: Game) -> None:
    ApiKey.objects.filter(game=game, revoked_at=None).update(revoked_at=clock.now())
