"""What the operator commands do, and the first start of a server too."""

from django.contrib.auth.hashers import make_password

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from games.actors import COMMAND_LINE
from operators import services


def create_operator_by_command(username: str, role: str, password: str) -> None:
    password_hash = make_password(password)
    with recorded(COMMAND_LINE, OperationAction.OPERATOR_CREATE, "operator", role=role) as entry:
        operator = services.create_operator(username=username, role=role, password_hash=password_hash)
        entry.target_name = operator.username


def reset_password_by_command(username: str, password: str) -> None:
    password_hash = make_password(password)
    with recorded(COMMAND_LINE, OperationAction.OPERATOR_PASSWORD, "operator") as entry:
        services.set_password(services.get_operator(username), password_hash)
        entry.target_name = username
