"""Deleting a game: it is hidden at once, and its rows go in the background."""

from django.db import transaction

from games.models import ApiKey, Game
from games.ownership import game_rows
from junjo import clock
from junjo.db.batches import delete_in_batches
from junjo.errors import BadRequest, NotFound


def delete_game(game: Game) -> None:
    """Hide the game and revoke its keys. `purge_deleted_games` does the rest."""
    for rows in game_rows():
        if rows.is_protected and rows.of(game.id).exists():
            raise BadRequest(f"rows of {rows.model._meta.label} protect this game; delete them first")
    with transaction.atomic():
        if not Game.objects.filter(id=game.id).update(deleted_at=clock.now()):
            raise NotFound("game not found")
        _revoke_keys(game)


def purge_deleted_games() -> None:
    """The game's own row goes last, so a purge that is cut short is taken up again by the next."""
    for game in Game.with_deleted.deleted().order_by("deleted_at"):
        # Again, for a key that was being issued while the game was hidden.
        _revoke_keys(game)
        for rows in game_rows():
            if not rows.is_protected:
                delete_in_batches(rows.of(game.id))
        Game.with_deleted.filter(id=game.id).delete()


def _revoke_keys(game: Game) -> None:
    ApiKey.objects.filter(game=game, revoked_at=None).update(revoked_at=clock.now())
