import signal
from typing import Any

from django.core.management import BaseCommand
from django.db import connection

from deployment.background import Background
from junjo.db.setup import migrated_database


class Command(BaseCommand):
    help = "Run only the background work: webhook deliveries, the sweep of deleted groups and retention."

    def handle(self, *args: Any, **options: Any) -> None:
        background = Background()
        for signal_number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(signal_number, lambda *_: background.stopping.set())
        with migrated_database():
            background.start()
        connection.close()
        self.stdout.write("Junjo is running its background work")
        self.stdout.flush()
        background.stopping.wait()
        background.stop()
