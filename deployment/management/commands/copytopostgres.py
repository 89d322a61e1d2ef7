from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser
from django.db import connection, transaction

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from deployment.transfer import check_target_is_empty, copy_rows, sqlite_source
from games.actors import COMMAND_LINE
from junjo.db.setup import migrated_database
from junjo.errors import BadRequest


class Command(BaseCommand):
    help = "Copy a SQLite database into the empty PostgreSQL database at DATABASE_URL. Stop the server first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file",
            nargs="?",
            type=Path,
            default=settings.DATA_DIR / "junjo.sqlite3",
            help="the SQLite database, or a backup of it (default: the one in JUNJO_DATA_DIR)",
        )

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        if connection.vendor != "postgresql":
            raise BadRequest("set DATABASE_URL to the PostgreSQL database to copy into")
        check_target_is_empty()  # Before migrating adds tables to somebody else's database.
        with sqlite_source(file) as source, migrated_database(), transaction.atomic():
            rows = copy_rows(source)
            # Only a success is recorded: an entry for a failure would leave the target occupied.
            name = str(file.absolute()).encode(errors="replace").decode()
            with recorded(COMMAND_LINE, OperationAction.DATABASE_COPY, "database", name, rows=rows):
                pass
        self.stdout.write(f"Copied {rows:,} rows from {name}. Start Junjo with this DATABASE_URL.")
