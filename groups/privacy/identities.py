"""The internal ids that a player has had. Linking can pass one from a player to another of the same game."""

from datetime import datetime
from typing import NamedTuple

from audit.models import AuditEntry
from games.models import EarlierIdentity, Player
from junjo.clock import EARLIEST, LATEST


class Tenure(NamedTuple):
    """What this game wrote under the id in this time is this player's."""

    junjo_user_id: str
    since: datetime
    until: datetime


def tenures_of(player: Player) -> list[Tenure]:
    ends = [*player.earlier_identities.values_list("junjo_user_id", "until"), (player.junjo_user_id, LATEST)]
    # Links from before they were recorded show only in what the player did under them.
    acted_as = AuditEntry.objects.filter(actor=player).values_list("actor_user_id", flat=True).distinct()
    unrecorded = {player.own_junjo_user_id, *filter(None, acted_as)} - {id_ for id_, _ in ends}
    others = Player.objects.filter(game_id=player.game_id).exclude(id=player.id)
    unrecorded -= set(others.filter(junjo_user_id__in=unrecorded).values_list("junjo_user_id", flat=True))
    ends += [(id_, LATEST) for id_ in unrecorded]
    given_up_by_others = EarlierIdentity.objects.filter(
        junjo_user_id__in=[id_ for id_, _ in ends], player__game_id=player.game_id
    ).exclude(player=player)
    handed_on = list(given_up_by_others.values_list("junjo_user_id", "until"))
    return [
        Tenure(
            id_, max((at for other, at in handed_on if other == id_ and at < until), default=EARLIEST), until
        )
        for id_, until in ends
    ]
