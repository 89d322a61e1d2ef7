"""This app's part in exporting and erasing a player."""

from typing import TypedDict

from audit.changes import Change
from games.models import Player
from junjo import clock
from junjo.http.wire import Time
from players.models import Profile, TokenState
from players.services.profile_changes import changing_profiles
from players.wire import ProfileWire, profile_wire


class TokensExportWire(TypedDict):
    firstTokenAt: Time | None
    tokensEndedAt: Time | None


def export_tokens(player: Player | None) -> TokensExportWire:
    """Neither tokens, nor identity tokens, nor guests' secrets are stored."""
    state = TokenState.objects.filter(player=player).first() if player else None
    return {
        "firstTokenAt": clock.iso(state.created_at) if state else None,
        "tokensEndedAt": clock.iso(state.ended_at) if state else None,
    }


def erase_tokens(change: Change, player: Player) -> None:
    """Without this row, none of the player's tokens verifies."""
    TokenState.objects.filter(player=player).delete()


class ProfileExportWire(TypedDict):
    profile: ProfileWire | None


def export_profile(player: Player | None) -> ProfileExportWire:
    profile = Profile.objects.filter(player=player).with_presence().first() if player else None
    return {"profile": profile_wire(profile) if profile else None}


def erase_profile(change: Change, player: Player) -> None:
    """Their presence goes with it."""
    with changing_profiles(player.game_id):
        Profile.objects.filter(player=player).delete()
