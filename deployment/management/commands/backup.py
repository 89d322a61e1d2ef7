from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser
from django.db import DatabaseError, connection

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from deployment.backup import back_up
from games.actors import COMMAND_LINE
from junjo.errors import BadRequest, JunjoError


class Command(BaseCommand):
    help = "Write a consistent copy of the SQLite database to a file. The server may keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="where to write the copy")
        parser.add_argument("--force", action="store_true", help="replace the file if it exists")

    def handle(self, *args: Any, file: Path, force: bool, **options: Any) -> None:
        if connection.vendor != "sqlite":
            raise BadRequest("backup copies SQLite only; for PostgreSQL use `pg_dump --format=custom`")
        # Not migrated first: a backup is what one takes before an upgrade.
        database = Path(connection.settings_dict["NAME"])
        if not database.is_file():
            raise BadRequest(f"there is no database at {database} (see JUNJO_DATA_DIR)")
        name = str(file.absolute()).encode(errors="replace").decode()
        # Recorded afterwards, since the entry's transaction would keep every writer waiting.
        try:
            back_up(database, file, replace=force)
        except JunjoError as failure:
            with recorded(COMMAND_LINE, OperationAction.DATABASE_BACKUP, "database", name):
                raise failure
        try:
            with recorded(
                COMMAND_LINE, OperationAction.DATABASE_BACKUP, "database", name, bytes=file.stat().st_size
            ):
                self.stdout.write(f"Backed up to {name}")
        except DatabaseError as error:
            self.stderr.write(f"The backup is complete, but is not in the operations log: {error}")
