"""Saying that players of different games are one person. Only their internal id changes."""

from django.db import IntegrityError, transaction

from games.models import Game, Player
from junjo import clock
from junjo.db.fields import new_id
from junjo.db.saving import save_fields
from junjo.errors import JunjoError, NotFound


class IdentityConflict(JunjoError):
    code, status = "identity_conflict", 409


def link_player(junjo_user_id: str, game: Game, user_id: str) -> bool:
    """Make the game's player part of that user, and say whether they were not yet.

    A player whom the game has not mentioned so far is made, so accounts can be linked before play.
    """
    try:
        with transaction.atomic():
            if not Player.objects.filter(junjo_user_id=junjo_user_id).exists():
                raise NotFound("user not found")
            player, is_new = Player.objects.select_for_update().get_or_create(
                game=game,
                user_id=user_id,
                defaults={"junjo_user_id": junjo_user_id, "own_junjo_user_id": new_id()},
            )
            if player.junjo_user_id == junjo_user_id:
                return is_new
            _remember_identity(player)
            save_fields(player, junjo_user_id=junjo_user_id)
            return True
    except IntegrityError:
        raise IdentityConflict("this user already has another player in that game; unlink it first") from None


def unlink_player(junjo_user_id: str, game: Game, user_id: str) -> None:
    """Make the player a user of their own again, under their first internal id if that is free."""
    with transaction.atomic():
        linked = Player.objects.filter(junjo_user_id=junjo_user_id, game=game, user_id=user_id)
        player = linked.select_for_update().first()
        if player is None:
            raise NotFound("that player is not linked to this user")
        own = player.own_junjo_user_id
        # Players who were linked to this one keep that id.
        if Player.objects.filter(junjo_user_id=own).exclude(id=player.id).exists():
            own = new_id()
        _remember_identity(player)
        save_fields(player, junjo_user_id=own, own_junjo_user_id=own)


def _remember_identity(player: Player) -> None:
    player.earlier_identities.create(junjo_user_id=player.junjo_user_id, until=clock.now())
