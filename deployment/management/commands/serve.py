from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from deployment.start import serve


class Command(BaseCommand):
    help = "Bring the database up to date and run the production server."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default=settings.HOST, help="address to listen on (HOST)")
        parser.add_argument("--port", default=settings.PORT, type=int, help="port; 0 picks a free one (PORT)")
        parser.add_argument(
            "--workers", default=settings.WEB_CONCURRENCY, type=int, help="processes (WEB_CONCURRENCY)"
        )
        parser.add_argument(
            "--demo", action="store_true", help="serve the clan hall at /demo/, and add a few invented games"
        )

    def handle(self, *args: Any, host: str, port: int, workers: int, demo: bool, **options: Any) -> None:
        if not 0 <= port <= 65535:
            raise CommandError("--port must be from 0 to 65535")
        if workers < 1:
            raise CommandError("--workers must be at least 1")
        serve(host=host, port=port, workers=workers, demo=demo)
