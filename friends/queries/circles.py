"""Friendships and blocks among many players at once, by the ids that one game knows them by."""

from collections.abc import Collection
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from friends.models import Block, Friendship, Pair
from friends.queries.scope import Scope
from games.models import Player
from junjo.db.json_lists import JsonTexts, as_json_list, json_texts
from junjo.db.prepared import Param, Prepared, prepared

Pairs = set[tuple[str, str]]
_FORWARDS, _BACKWARDS = ("player", "other"), ("other", "player")

# Most players have no part in any block, in any of their games, and one statement finds that out.
_PERSON = Player.objects.filter(game_id=Param("game"), user_id=Param("user")).values("junjo_user_id")
_IN_ANY_BLOCK = Prepared(
    Player.objects.filter(
        Exists(Block.objects.filter(player=OuterRef("pk")))
        | Exists(Block.objects.filter(other=OuterRef("pk"))),
        junjo_user_id__in=_PERSON,
    ).values_list("id")
)


def friend_pairs(scope: Scope, user_ids: Collection[str], others: Collection[str] | None = None) -> Pairs:
    """Each of the players with each of their friends, or only with those who are among `others`."""
    if not scope.config.friends_enabled:
        return set()
    pairs = _pairs(scope, Friendship, _FORWARDS, user_ids, others)
    # Linking can bring a friendship and a block together, and then the block counts.
    return pairs - blocked_pairs(scope, user_ids, others) if pairs and scope.is_network else pairs


def blocked_pairs(scope: Scope, user_ids: Collection[str], others: Collection[str] | None = None) -> Pairs:
    """The same for blocks, whichever of the two made them."""
    return set().union(*(_pairs(scope, Block, way, user_ids, others) for way in (_FORWARDS, _BACKWARDS)))


def friends_among(game_id: str, user_id: str, others: Collection[str]) -> set[str]:
    return {other for _, other in friend_pairs(Scope(game_id), [user_id], others)}


def blocked_among(game_id: str, user_id: str, others: Collection[str]) -> set[str]:
    if not _IN_ANY_BLOCK.rows(game=game_id, user=user_id):
        return set()
    return {other for _, other in blocked_pairs(Scope(game_id), [user_id], others)}


def _pairs(
    scope: Scope,
    model: type[Pair],
    way: tuple[str, str],
    user_ids: Collection[str],
    others: Collection[str] | None,
) -> Pairs:
    if scope.is_network:
        pairs = _in_network(scope, model, way, user_ids)
        return {pair for pair in pairs if others is None or pair[1] in others}
    rows = _in_one_game(model, way, others is not None).rows(
        game=scope.game_id, users=as_json_list(user_ids), others=as_json_list(others or ())
    )
    return {(one, other) for one, other in rows}


@prepared
def _in_one_game(model: type[Pair], way: tuple[str, str], is_narrowed: bool) -> QuerySet[Any]:
    near, far = way
    players = Player.objects.filter(game_id=Param("game"), user_id__in=JsonTexts(Param("users")))
    rows: Any = model._default_manager.filter(**{f"{near}__in": players})
    if is_narrowed:
        rows = rows.filter(**{f"{far}__user_id__in": JsonTexts(Param("others"))})
    return rows.values_list(f"{near}__user_id", f"{far}__user_id")


def _in_network(scope: Scope, model: type[Pair], way: tuple[str, str], user_ids: Collection[str]) -> Pairs:
    near, far = (f"{side}__junjo_user_id" for side in way)
    here = Player.objects.filter(game_id=scope.game_id).values_list("junjo_user_id", "user_id")
    known = dict(here.filter(user_id__in=json_texts(user_ids)))
    rows = model._default_manager.filter(
        **{f"{near}__in": json_texts(known), f"{way[0]}__game_id__in": scope.game_ids}
    )
    people = list(rows.values_list(near, far))
    known.update(here.filter(junjo_user_id__in=json_texts(other for _, other in people)))
    return {(known[one], known[other]) for one, other in people if other in known}
