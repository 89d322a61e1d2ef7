"""What the key commands do, and the first start of a server too."""

import re

from django.db.models import Q

from admin_api.keys import NewKeyBody
from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from games import games, keys
from games.actors import COMMAND_LINE
from games.games import find_game
from games.keys import IssuedKey
from games.models import ApiKey, Game
from junjo.errors import NotFound

_LOOKS_LIKE_AN_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def issue_key_by_command(
    name_or_id: str, *, read_only: bool = False, name: str | None = None, expires_at: str | None = None
) -> IssuedKey:
    """Issue a key, creating the game if there is none of that name."""
    with recorded(COMMAND_LINE, OperationAction.APIKEY_CREATE, "apikey", readOnly=read_only) as entry:
        given = NewKeyBody.check({"name": name, "expiresAt": expires_at})
        entry.details |= {key: value for key, value in (("name", name), ("expiresAt", expires_at)) if value}
        game = find_game(name_or_id) or _create_game(name_or_id)
        issued = keys.issue_key(game, read_only=read_only, name=given["name"], expires_at=given["expires_at"])
        entry.game_id, entry.target_name = game.id, issued.api_key.prefix
    return issued


def revoke_key_by_command(reference: str) -> ApiKey:
    """Revoke by id, by prefix or by the whole key."""
    name = reference.partition(".")[0].encode(errors="replace").decode()
    # What was typed may be a secret, so it reaches the log only once it is known to be a key's name.
    with recorded(COMMAND_LINE, OperationAction.APIKEY_REVOKE, "apikey") as entry:
        api_key = ApiKey.objects.filter(Q(id=name) | Q(prefix=name)).first()
        if api_key is None:
            raise NotFound("no key has that id or prefix; `junjo listapikeys` shows them")
        entry.game_id, entry.target_name = api_key.game_id, api_key.prefix
        return keys.revoke_key(api_key)


def _create_game(name: str) -> Game:
    if _LOOKS_LIKE_AN_ID.fullmatch(name):
        raise NotFound("no game has that id; `junjo listapikeys` shows the games")
    with recorded(COMMAND_LINE, OperationAction.GAME_CREATE, "game", name) as entry:
        game = games.create_game(name=name)
        entry.game_id = game.id
    return game
