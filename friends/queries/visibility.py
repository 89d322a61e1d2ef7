"""Who may see a player's list of friends."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import OuterRef, Subquery, TextField, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import In

from friends.models import Block, ListVisibility, VisibilityChoice
from friends.queries.pairs import pair_state, towards
from friends.queries.scope import Person, Scope


class EnforcedVisibility(NamedTuple):
    value: str
    updated_at: datetime | None


def visibility_of(scope: Scope, person: Person | None) -> EnforcedVisibility:
    """What is enforced: their latest choice in the scope, as far as the calling game allows it."""
    choices = VisibilityChoice.objects.filter(player_id__in=person.ids if person else [])
    if (choice := choices.order_by("updated_at").last()) is None:
        return EnforcedVisibility(scope.config.default_visibility, None)
    return EnforcedVisibility(scope.config.enforced_visibility(choice.visibility), choice.updated_at)


def may_see_friends(scope: Scope, owner: Person, viewer: Person | None) -> bool:
    """For a viewer other than the owner. `None` is someone whom the game has never mentioned."""
    match visibility_of(scope, owner).value:
        case ListVisibility.PUBLIC:
            return not (viewer and towards(Block, owner, viewer).exists())
        case ListVisibility.FRIENDS_ONLY:
            return pair_state(owner, viewer).state == "friends"
    return False


def list_is_open_to_friends(scope: Scope, player: str) -> In:
    """`visibility_of` as a condition on the player that a row's field names."""
    config = scope.config
    choices = VisibilityChoice.objects.filter(
        player__junjo_user_id=OuterRef(f"{player}__junjo_user_id"), player__game_id__in=scope.game_ids
    )
    chosen = Subquery(choices.order_by("-updated_at").values("visibility")[:1])
    shown = [
        one for one in ListVisibility.values if config.enforced_visibility(one) != ListVisibility.PRIVATE
    ]
    return In(Coalesce(chosen, Value(config.default_visibility), output_field=TextField()), shown)
