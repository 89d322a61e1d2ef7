"""Friends of a person's friends, counted in the database."""

from collections import defaultdict
from typing import NamedTuple

from django.db.models import Count, Exists, F, OuterRef, QuerySet

from friends.models import Block, Friendship
from friends.queries.pairs import friendships_of, is_blocked
from friends.queries.scope import Person, Scope
from friends.queries.visibility import list_is_open_to_friends
from games.models import GameBan, Player

SAMPLE_SIZE = 5


class Suggestion(NamedTuple):
    player: Player
    mutual_count: int
    sample: list[Player]


def suggestions_for(
    scope: Scope, person: Person, *, limit: int, from_open_lists: bool = False
) -> list[Suggestion]:
    """Those with the most friends in common first. Ties go to whoever was seen first.

    With `from_open_lists`, a friend counts only if the person may see that friend's list.
    """
    # In one game a player is a person, and the count needs no join: it reads one index.
    identity = "junjo_user_id" if scope.is_network else "id"
    friend, candidate = f"player__{identity}", f"other__{identity}"

    own = friendships_of(scope, person)
    if from_open_lists:
        own = own.filter(list_is_open_to_friends(scope, "other"))
    their_friendships = Friendship.objects.filter(**{f"{friend}__in": own.values(candidate)})
    if scope.is_network:
        their_friendships = their_friendships.filter(~is_blocked(scope), player__game_id__in=scope.game_ids)
    left_out = (
        Player.objects.filter(id__in=person.ids)
        .values(identity)
        .union(
            Friendship.objects.filter(player_id__in=person.ids).values(candidate),
            Block.objects.filter(player_id__in=person.ids).values(candidate),
            Block.objects.filter(other_id__in=person.ids).values(friend),
        )
    )
    # Looked up for each candidate, since a game can have far more bans than a person has friends of friends.
    bans = GameBan.objects.unexpired().filter(player__game_id=scope.game_id, **{friend: OuterRef(candidate)})
    counts = dict(
        their_friendships.exclude(**{f"{candidate}__in": left_out})
        .exclude(Exists(bans))
        .values_list(candidate)
        .annotate(mutuals=Count(friend, distinct=scope.is_network))
        .filter(mutuals__gte=scope.config.friends_discovery_min_mutuals)
        .order_by("-mutuals", F(candidate))[:limit]
    )
    if not counts:
        return []

    samples = _samples(their_friendships.filter(**{f"{candidate}__in": list(counts)}), candidate, friend)
    wanted = {*counts, *(mutual for sample in samples.values() for mutual in sample)}
    found = Player.objects.filter(**{f"{identity}__in": wanted})
    if scope.is_network:
        found = found.filter(game_id__in=scope.game_ids)
    players = {getattr(player, identity): player for player in found}
    # Whoever is missing was unlinked or removed between the queries.
    return [
        Suggestion(players[key], count, [players[mutual] for mutual in samples[key] if mutual in players])
        for key, count in counts.items()
        if key in players
    ]


def _samples(friendships: QuerySet[Friendship], candidate: str, friend: str) -> dict[str, list[str]]:
    samples: dict[str, list[str]] = defaultdict(list)
    for key, mutual in sorted(set(friendships.values_list(candidate, friend))):
        if len(samples[key]) < SAMPLE_SIZE:
            samples[key].append(mutual)
    return samples
