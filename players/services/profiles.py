"""Editing a profile."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypedDict, Unpack

import orjson
from django.db import transaction

from games.actors import Actor
from games.bans import check_acts_for_self
from games.players import ensure_player
from games.texts import check_texts
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import DenialReason, Invalid, JunjoError, NameLocked, PlayerDenied
from junjo.names.folding import fold
from junjo.names.validation import NAME_LOCK, check_chosen_name
from junjo.text import camel_case, validation_error_in, wire_length
from players.models import Profile, ProfileChangeType
from players.queries.config import get_player_settings
from players.queries.profiles import find_profiles
from players.services.profile_changes import changing_profiles, ensure_profile

MAX_NAME_LENGTH = 64
MAX_PROPERTIES = 32


class ProfileEdits(TypedDict, total=False):
    display_name: str | None
    avatar: str | None
    status: str | None
    # Merged into the stored ones. None removes one.
    properties: Mapping[str, Any]


def update_profile(game_id: str, user_id: str, *, actor: Actor, **edits: Unpack[ProfileEdits]) -> Profile:
    """It makes the player if need be. A name that an operator changes is then locked against the player."""
    if actor.is_acting and "properties" in edits:
        raise PlayerDenied(DenialReason.SERVER_ONLY, "only the game's server may set properties")
    check_acts_for_self(game_id, actor, user_id)
    with transaction.atomic():
        ensure_profile(ensure_player(game_id, user_id))
        with changing_profiles(game_id) as changes:
            profile = find_profiles(game_id, [user_id])[user_id]
            if changed := _differences(profile, edits):
                if "display_name" in changed:
                    _check_may_rename(profile, changed["display_name"], actor)
                texts = {camel_case(name): changed.get(name) for name in ("display_name", "status")}
                check_texts(game_id, actor, texts)
                save_fields(profile, **changed, **_with_name(changed, actor))
                changes.announce(ProfileChangeType.EDIT, [profile.pk])
    return profile


def adopt_name(game_id: str, user_id: str, name: str) -> None:
    """An identity provider's name, for a profile that has none. One that is not allowed is passed over."""
    profile = find_profiles(game_id, [user_id]).get(user_id)
    if profile is None or profile.display_name is not None or _is_name_locked(profile):
        return
    if wire_length(name) <= MAX_NAME_LENGTH and not validation_error_in(name):
        with suppress(JunjoError):
            check_chosen_name(name, by_player=True)
            check_texts(game_id, Actor.client(user_id), {"displayName": name})
            # Not as the player: the game chose this claim, even if it keeps names from players.
            update_profile(game_id, user_id, display_name=name, actor=Actor("provider:", is_operator=False))


def _differences(profile: Profile, edits: Mapping[str, Any]) -> dict[str, Any]:
    wanted = {name: value or None for name, value in edits.items()}
    if "properties" in edits:
        merged = {**profile.properties, **edits["properties"]}
        wanted["properties"] = kept = {name: value for name, value in merged.items() if value is not None}
        if len(kept) > MAX_PROPERTIES:
            raise Invalid({"properties": f"a profile can have at most {MAX_PROPERTIES}; null removes one"})
    # As JSON, in which 1 is not true.
    return {
        name: value
        for name, value in wanted.items()
        if orjson.dumps(value) != orjson.dumps(getattr(profile, name))
    }


def _check_may_rename(profile: Profile, name: str | None, actor: Actor) -> None:
    if not actor.is_acting:
        return
    if not get_player_settings(profile.game_id).edit_name:
        raise PlayerDenied(DenialReason.SERVER_ONLY, "in this game only the server may set displayName")
    if profile.name_locked_until and _is_name_locked(profile):
        raise NameLocked(retry_at=clock.iso(profile.name_locked_until))
    if name is not None:
        check_chosen_name(name, by_player=True, field="displayName")


def _is_name_locked(profile: Profile) -> bool:
    return profile.name_locked_until is not None and profile.name_locked_until > clock.now()


def _with_name(changed: Mapping[str, Any], actor: Actor) -> dict[str, Any]:
    """The columns that change along with the name."""
    if "display_name" not in changed:
        return {}
    folded = {"folded_name": changed["display_name"] and fold(changed["display_name"])}
    return folded | ({"name_locked_until": clock.now() + NAME_LOCK} if actor.is_operator else {})
