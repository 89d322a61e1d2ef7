import io
import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from deployment.config_file import ConfigFileError, apply_config
from deployment.config_file.reading import MAX_BYTES
from games.games import get_named_game
from junjo.db.setup import migrated_database
from junjo.errors import BadRequest


class Command(BaseCommand):
    help = "Make a game's setup match a YAML file, all or nothing, and print what differed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="as `junjo exportconfig` prints it, or - for standard input")
        parser.add_argument("--game", required=True, metavar="NAME_OR_ID")
        parser.add_argument("--dry-run", action="store_true", help="print the difference, and change nothing")
        parser.add_argument(
            "--prune",
            action="store_true",
            help="also delete the policies, counters' descriptions, providers and webhooks that it lacks",
        )

    def handle(self, *args: Any, file: str, game: str, dry_run: bool, prune: bool, **options: Any) -> None:
        content = _read(file)
        try:
            with migrated_database():
                changes, notes = apply_config(get_named_game(game), content, dry_run=dry_run, prune=prune)
        except ConfigFileError as error:
            raise BadRequest(f"nothing was changed, because of what is in {file}:\n{error}") from None
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        for line in *changes, *notes:
            self.stdout.write(line)
        count = f"{len(changes)} change{'s' * (len(changes) != 1)}"
        made = f"This dry run found {count}, and made none." if dry_run else f"Made {count}."
        self.stdout.write(made if changes else "No changes: the game already matches the file.")


def _read(file: str) -> bytes:
    try:
        with sys.stdin.buffer if file == "-" else Path(file).open("rb") as source:
            return source.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadRequest(f"cannot read {file}: {error.strerror}") from None
