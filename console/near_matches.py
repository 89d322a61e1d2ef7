"""Asking about an id, a kind or a key that may be a slip of the hand."""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from django.db.models import Q
from django.db.models.functions import Length

from console.policy_fields import RIGHT_LABELS
from console.questions import Question
from games.models import Game
from groups.models import Group, KindPolicy
from groups.rules.policy import Policy, Right, find_policy
from junjo.names.folding import fold

OFFERED = 3
COMPARED = 500
LONGEST_COMPARED = 64


def near(typed: str, known: Iterable[str], *, cutoff: float = 0.75) -> list[str]:
    """The closest first. Case, accents and surrounding spaces make no difference."""
    spellings: dict[str, list[str]] = {}
    for text in known:
        if text != typed:
            spellings.setdefault(fold(text).strip(), []).append(text)
    closest = get_close_matches(fold(typed).strip(), spellings, OFFERED, cutoff)
    return [text for folded in closest for text in spellings[folded]][:OFFERED]


def near_user_ids(game: Game, typed: str) -> list[str]:
    ids, folded = game.players.values_list("user_id", flat=True), fold(typed)
    if twins := near(typed, ids.filter(folded_user_id=folded)[:OFFERED]):
        return twins
    # A slip spoils at most two neighbouring characters. Ids that merely begin alike are other players'.
    slips = Q()
    for at in range(min(len(folded), LONGEST_COMPARED)):
        slips |= Q(folded_user_id__startswith=folded[:at], folded_user_id__endswith=folded[at + 2 :])
    as_long = Q(length__range=(len(folded) - 1, len(folded) + 1))
    alike = ids.alias(length=Length("folded_user_id")).filter(
        as_long & slips | Q(folded_user_id__contains=folded)
    )
    return near(typed, alike[:COMPARED], cutoff=0.6)


def unknown_player(game: Game, user_id: str, field: str = "user_id") -> Iterator[Question]:
    """For what is rarely done to a stranger, such as a ban."""
    if not game.players.filter(user_id=user_id).exists():
        text = f"{game.name} has never seen a player with the id “{user_id}”."
        yield Question(text, field, near_user_ids(game, user_id))


def doubtful_newcomer(game: Game, user_id: str, field: str = "user_id") -> Iterator[Question]:
    """For what is often done to a stranger: it asks only about a list of ids, or a known one respelt."""
    ids = game.players.values_list("user_id", flat=True)
    if ids.filter(user_id=user_id).exists():
        return
    if re.search(r"[,;\s]", user_id):
        yield Question(f"“{user_id}” would be one player's id, not a list of several.")
    elif twins := near(user_id, ids.filter(folded_user_id=fold(user_id))[:OFFERED]):
        yield Question(f"“{user_id}” would be a new player, since ids must match exactly.", field, twins)


def doubtful_kind(game: Game, kind: str, field: str = "kind") -> Iterator[Question]:
    ruled = list(KindPolicy.objects.filter(game=game).values_list("kind", flat=True)[:COMPARED])
    if kind in ruled:
        return
    if offers := near(kind, ruled):
        yield Question(f"The policy for “{offers[0]}” does not apply to the kind “{kind}”.", field, offers)
    elif not game.groups.filter(kind=kind).exists():
        used = game.groups.values_list("kind", flat=True).distinct()[:COMPARED]
        if offers := near(kind, used):
            yield Question(f"No group is of the kind “{kind}” so far.", field, offers)


def near_keys(game: Game, key: str) -> list[str]:
    """None for a key that the game uses."""
    keys = game.permission_keys.values_list("key", flat=True)
    if keys.filter(key=key).exists():
        return []
    third = len(key) // 3 or 1
    alike = Q(key__folded__startswith=key[:third]) | Q(key__folded__endswith=key[-third:])
    return near(key, keys.filter(alike)[:COMPARED], cutoff=0.85)


def right_mistaken_for(group: Group, key: str) -> tuple[str, str] | None:
    """For a key such as `kick`, the label and the key of the right that Junjo really asks for."""
    word = re.split("[^a-z]", key.lower())[-1]
    if word not in RIGHT_LABELS:
        return None
    real = (find_policy(group.game_id, group.kind) or Policy()).key_of(Right(word))
    return None if real == key else (RIGHT_LABELS[Right(word)], real)


def doubtful_key(group: Group, key: str, field: str = "permission") -> Iterator[Question]:
    game = group.game
    if offers := near_keys(game, key):
        yield Question(f"“{key}” would be a new key, since keys must match exactly.", field, offers)
    elif (right := right_mistaken_for(group, key)) and not game.permission_keys.filter(key=key).exists():
        label, real = right
        yield Question(
            f"Only your game would read “{key}”. For “{label}”, Junjo goes by {real}.", field, [real]
        )
