"""Finding profiles. `players.access` decides how much of them a viewer is shown."""

from collections.abc import Collection
from typing import Any

import orjson
from django.db.models import Q

from games.models import Player
from junjo.db.converters import reader_of
from junjo.db.json_lists import JsonTexts, as_json_list, json_texts
from junjo.db.prepared import NOW, Param, Prepared
from junjo.names.folding import fold
from players.models import Profile
from players.models.profiles import ProfileQuerySet
from players.wire import ProfileWire, wire_of_columns

_LAST_CHARACTER = "\U0010ffff"

_OF_PLAYERS = Profile.objects.filter(game_id=Param("game"), user_id__in=JsonTexts(Param("users")))
_WITH_PRESENCE: Any = _OF_PLAYERS.with_presence(NOW)
_PROFILES: Prepared[Profile] = Prepared(_WITH_PRESENCE)
_COLUMNS = Prepared(
    _WITH_PRESENCE.values_list(
        "user_id", "display_name", "avatar", "status", "properties", "is_online", "last_seen_at"
    )
)
_read_time = reader_of(Profile._meta.get_field("last_seen_at").cached_col) or (lambda moment: moment)


def find_profiles(game_id: str, user_ids: Collection[str]) -> dict[str, Profile]:
    """The stored ones, by user id."""
    found = _PROFILES.all(game=game_id, users=as_json_list(user_ids))
    return {profile.user_id: profile for profile in found}


def profile_wires(game_id: str, user_ids: Collection[str]) -> dict[str, ProfileWire]:
    """One for each id, as the server sees it. It makes no instances, since a page has many."""
    rows = _COLUMNS.rows(game=game_id, users=as_json_list(user_ids))
    wires = {
        user_id: wire_of_columns(
            user_id, name, avatar, status, orjson.loads(properties), bool(is_online), _read_time(seen_at)
        )
        for user_id, name, avatar, status, properties, is_online, seen_at in rows
    }
    return wires | {user_id: wire_of_columns(user_id) for user_id in user_ids if user_id not in wires}


def profiles_of_players(game_id: str, user_ids: Collection[str]) -> list[Profile]:
    """In the order given, with an empty one for a player who has none. An id that is no player's has none."""
    found = find_profiles(game_id, user_ids)
    if missing := set(user_ids) - found.keys():
        players = Player.objects.filter(game_id=game_id, user_id__in=json_texts(missing))
        found |= {user_id: Profile(user_id=user_id) for user_id in players.values_list("user_id", flat=True)}
    return [found[user_id] for user_id in dict.fromkeys(user_ids) if user_id in found]


def name_starts_with(start: str) -> Q:
    """In any case, and with or without accents. It is a range, so that the index serves it."""
    return Q(folded_name__gte=fold(start), folded_name__lt=fold(start) + _LAST_CHARACTER)


def search_profiles(game_id: str, start: str, *, after: tuple[str, str] | None = None) -> ProfileQuerySet:
    """By name. `after` is a folded name and a user id."""
    rows = Profile.objects.filter(name_starts_with(start), game_id=game_id)
    if after is not None:
        name, user_id = after
        rows = rows.filter(Q(folded_name__gt=name) | Q(user_id__gt=user_id), folded_name__gte=name)
    return rows.with_presence().order_by("folded_name", "user_id")
