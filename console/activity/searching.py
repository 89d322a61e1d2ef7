"""The logs' filters. Each takes what its screen shows, in any case, and finds what is stored."""

import re
from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet

from audit.models import Operation
from games.actors import ActorType
from games.models import ApiKey, Game
from groups.models import DeletedGroup, Role
from junjo.names.folding import fold
from players.models import Profile

MOST_MATCHES = 50

_KIND_OF_ACTOR = re.compile(r"(?:the )?(?:(player|operator|key) |(web):|(api):)", re.IGNORECASE)
_SYSTEM = re.compile(r"junjo(?: \((.*)\))?")


def operators_in(game: Game) -> list[str]:
    """The names of those who have acted in it, removed ones too."""
    actors = Operation.objects.filter(game_id=game.id, actor__startswith="web:", reported_by=None)
    return sorted(actor.removeprefix("web:") for actor in actors.values_list("actor", flat=True).distinct())


def _keys_called(keys: QuerySet[ApiKey], name: str) -> QuerySet[ApiKey]:
    return keys.filter(Q(name__folded=name) | Q(prefix__folded=name) | Q(id=name))[:MOST_MATCHES]


def _players_called(game: Game, typed: str) -> QuerySet[Any]:
    """Ids that differ only in case or spaces are different players, so an exact match stands alone."""
    for user_id in dict.fromkeys([typed, typed.strip()]):
        if (exact := game.players.filter(user_id=user_id)).exists():
            return exact
    folded = fold(typed.strip())
    named = Profile.objects.filter(game=game, folded_name=folded).values("player")
    return game.players.filter(Q(folded_user_id=folded) | Q(id__in=named))[:MOST_MATCHES]


def _either(matches: list[Q]) -> Q:
    return Q(*matches, _connector=Q.OR)


def audit_actor(game: Game, typed: str) -> Q:
    """Only what can match is asked for: a player's entries have an index, and the others' have none."""
    matches = list(_actors_called(game, typed, kind=None))
    if not matches and (prefix := _KIND_OF_ACTOR.match(typed.strip())):
        kind = ActorType.OPERATOR if prefix[2] else ActorType.KEY if prefix[3] else prefix[1].lower()
        name = typed.strip()[prefix.end() :]
        matches = list(_actors_called(game, name, kind))
        if not matches and kind == ActorType.OPERATOR:  # The operations log may have been purged of them.
            return Q(actor_type=kind, actor_name__folded=name)
    return _either(matches or [Q(actor_user_id=typed.strip())])


def _actors_called(game: Game, typed: str, kind: str | None) -> Iterator[Q]:
    name = fold(typed.strip())
    if kind in (None, ActorType.PLAYER) and (players := [one.id for one in _players_called(game, typed)]):
        yield Q(actor__in=players)
    operators = [one for one in operators_in(game) if fold(one) == name]
    if kind in (None, ActorType.OPERATOR) and operators:
        yield Q(actor_type=ActorType.OPERATOR, actor_name__in=operators)
    if kind in (None, ActorType.KEY) and (
        keys := [key.id for key in _keys_called(game.api_keys.all(), name)]
    ):
        yield Q(actor_type=ActorType.KEY, actor_name__in=keys)
    if name in ("the admin api", "admin api", "api:admin"):
        yield Q(actor_type=ActorType.ADMIN)
    if system := _SYSTEM.fullmatch(name):
        yield Q(actor_type=ActorType.SYSTEM) & (Q(actor_name=system[1]) if system[1] else Q())


def audit_target(game: Game, typed: str) -> Q:
    """An entry shows a group or a role by its name."""
    name = typed.strip()
    named: list[QuerySet[Any]] = [
        game.groups.filter(folded_name=fold(name)),
        DeletedGroup.objects.filter(game_id=game.id, name__folded=name),
        Role.objects.filter(group__game=game, name__folded=name),
    ]
    ids = [typed, name, *(player.user_id for player in _players_called(game, typed))]
    many = [rows for rows in named if rows.exists()]
    return _either([Q(target_id__in=ids), *(Q(target_id__in=rows.values("id")) for rows in many)])


def operation_actor(entries: QuerySet[Operation], keys: QuerySet[ApiKey], typed: str) -> Q:
    """`mia` finds `web:mia`, and a key's name finds its prefix."""
    if entries.filter(actor=typed).exists():
        return Q(actor=typed)
    wanted = {fold(typed), *(fold(key.prefix) for key in _keys_called(keys, typed))}
    actors = entries.order_by().values_list("actor", flat=True).distinct().iterator()
    found = [actor for actor in actors if {fold(actor), fold(actor.partition(":")[2])} & wanted]
    return Q(actor__in=found[:MOST_MATCHES])


def operation_text(entries: QuerySet[Operation], column: str, typed: str) -> Q:
    """The list cuts a long text short, with an ellipsis."""
    if entries.filter(exact := Q(**{column: typed})).exists():
        return exact
    if typed.endswith("…"):
        return Q(**{f"{column}__folded__startswith": typed[:-1]})
    return Q(**{f"{column}__folded": typed})
