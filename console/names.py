"""Display names, which the console shows beside players' ids."""

from typing import Any

from django.db.models import OuterRef, Q, Subquery
from django.utils.html import format_html

from games.models import Player
from junjo.names.folding import fold
from players.models import Profile


def display_name_of(player: str = "", *, user_id: str = "", game: str = "") -> Subquery:
    """For an annotation. Give the field that holds the player, or those of their user id and game."""
    if player:
        profiles = Profile.objects.filter(player=OuterRef(player))
    else:
        profiles = Profile.objects.filter(user_id=OuterRef(user_id), game=OuterRef(game))
    return Subquery(profiles.values("display_name"))


def is_named(text: str, player: str) -> Q:
    """For a search: the text is part of the display name of the player in that field."""
    return Q(**{f"{player}__in": Profile.objects.filter(folded_name__contains=fold(text)).values("player")})


def id_and_name(player: Player) -> str:
    """Plain text. For more than one player, find them with their `profile`."""
    name = player.profile.display_name if hasattr(player, "profile") else None
    return f"{player.user_id} ({name})" if name else player.user_id


def player_in_words(player: Player) -> str:
    return f"the player {id_and_name(player)}"


def known_as(name: Any) -> str:
    """A player chose it, so it is set apart from the words around it and cannot pass for an id."""
    return format_html('<span class="faint">(<bdi>{}</bdi>)</span>', name) if name else ""
