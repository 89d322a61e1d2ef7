from typing import Any

from django.core.management import BaseCommand, CommandParser

from console.commands import reset_second_factor_by_command
from junjo.db.setup import migrated_database


class Command(BaseCommand):
    help = "Remove an operator's authenticator and recovery codes, and end the sessions that they opened."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        with migrated_database():
            reset_second_factor_by_command(username)
        self.stdout.write(f"{username} has no second factor now.")
