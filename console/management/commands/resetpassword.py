from typing import Any

from django.core.management import BaseCommand, CommandParser

from console.commands import reset_password_by_command
from junjo.db.setup import migrated_database
from operators.services import random_password


class Command(BaseCommand):
    help = "Give an operator a new random password and print it. It ends their sessions and any lockout."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        password = random_password()
        with migrated_database():
            reset_password_by_command(username, password)
        self.stdout.write(password)
