"""What a new deployment starts with. Each step returns the lines to print, once."""

from django.conf import settings

from admin_api.commands import issue_key_by_command
from console.commands import create_operator_by_command
from games.models import Game
from operators.models import Operator, OperatorRole
from operators.services import random_password

FIRST_GAME = "My game"
FIRST_OPERATOR = "admin"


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


def create_first_operator() -> list[str]:
    if Operator.objects.exists():
        return []
    password = settings.ADMIN_PASSWORD or random_password()
    create_operator_by_command(FIRST_OPERATOR, OperatorRole.OWNER, password)
    if settings.ADMIN_PASSWORD:
        return [f'Created the operator "{FIRST_OPERATOR}", with the password in JUNJO_ADMIN_PASSWORD.']
    return [
        f'Created the operator "{FIRST_OPERATOR}". Its password is shown only this once:',
        f"  {password}",
    ]
