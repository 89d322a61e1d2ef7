from django.db import transaction

from friends.models import VisibilityChoice
from friends.queries.scope import Scope
from games.actors import Actor
from games.bans import check_acts_for_self
from games.players import ensure_player
from junjo import clock
from junjo.errors import Invalid


def choose_visibility(scope: Scope, user_id: str, visibility: str, *, actor: Actor) -> VisibilityChoice:
    scope.require_friends()
    check_acts_for_self(scope.game_id, actor, user_id)
    if visibility not in (allowed := scope.config.friends_visibility_allowed):
        raise Invalid({"friendsListVisibility": f"must be one that this game allows: {', '.join(allowed)}"})
    with transaction.atomic():
        player = ensure_player(scope.game_id, user_id)
        (choice,) = VisibilityChoice.objects.bulk_create(
            [VisibilityChoice(player=player, visibility=visibility, updated_at=clock.now())],
            update_conflicts=True,
            unique_fields=["player"],
            update_fields=["visibility", "updated_at"],
        )
    return choice
