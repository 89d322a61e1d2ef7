from typing import Any

from django.core.management import BaseCommand, CommandParser

from console.commands import create_operator_by_command
from junjo.db.setup import migrated_database
from operators.models import OperatorRole
from operators.services import random_password


class Command(BaseCommand):
    help = "Add an operator of the console, and print their random password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", choices=OperatorRole.values, default=OperatorRole.VIEWER.value)
        parser.add_argument("--game", help="Give the role in this game alone: its name or id.")

    def handle(self, *args: Any, username: str, role: str, game: str | None, **options: Any) -> None:
        password = random_password()
        with migrated_database():
            create_operator_by_command(username, role, password, game=game)
        self.stdout.write(password)
