"""What a new deployment starts with. Each step returns the lines to print, once."""

from admin_api.commands import issue_key_by_command
from games.models import Game

FIRST_GAME = "My game"


def create_first_game(address: str) -> list[str]:
    if Game.objects.exists():
        return []
    key = issue_key_by_command(FIRST_GAME).plain_text
    return [
        f'Created the game "{FIRST_GAME}". Its API key is shown only this once:',
        f"  {key}",
        "Try it:",
        f'  curl -H "Authorization: Bearer {key}" {address}/v1/whoami',
    ]
