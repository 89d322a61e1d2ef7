"""Who may see a player's list of friends."""

from datetime import datetime
from typing import NamedTuple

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
