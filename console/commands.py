"""What the operator commands do, and the first start of a server too."""

from django.contrib.auth.hashers import make_password

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from games.actors import COMMAND_LINE
from games.games import find_game
from junjo.errors import NotFound
from operators import second_factor, services


def create_operator_by_command(username: str, role: str, password: str, *, game: str | None = None) -> None:
    """`game` is the name or id of the one game in which the role holds."""
    password_hash = make_password(password)
    with recorded(COMMAND_LINE, OperationAction.OPERATOR_CREATE, "operator", role=role) as entry:
        only_game = None
        if game is not None:
            if (only_game := find_game(game)) is None:
                raise NotFound("no game has that name or id; `junjo listapikeys` shows the games")
            entry.details["inGame"] = only_game.id
        operator = services.create_operator(
            username=username, role=role, password_hash=password_hash, game=only_game
        )
        entry.target_name = operator.username


def reset_password_by_command(username: str, password: str) -> None:
    password_hash = make_password(password)
    with recorded(COMMAND_LINE, OperationAction.OPERATOR_PASSWORD, "operator") as entry:
        services.set_password(services.get_operator(username), password_hash)
        entry.target_name = username


def reset_second_factor_by_command(username: str) -> None:
    with recorded(COMMAND_LINE, OperationAction.OPERATOR_SECOND_FACTOR, "operator", change="reset") as entry:
        second_factor.reset(services.get_operator(username))
        entry.target_name = username
