"""This app's part in exporting and erasing a player."""

from typing import TypedDict

from audit.changes import Change
from games.models import Player
from junjo import clock
from junjo.http.wire import Time
from players.models import TokenState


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
