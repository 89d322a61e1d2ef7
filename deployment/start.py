"""What `junjo serve` does, in order."""

import sys

from django.conf import settings

from console.demo import add_demo_games
from deployment.clan_hall.game import close_clan_hall, open_clan_hall
from deployment.first_run import create_first_game, create_first_operator
from deployment.listener import address_of, listen
from deployment.migrating import migrate_in_child
from junjo import __version__
from junjo.db.setup import divide_connections, migrated_database
from junjo.settings.operations import check_operations_auth


def serve(*, host: str, port: int, workers: int, demo: bool = False) -> None:
    check_operations_auth(host)
    listener = listen(host, port)
    address = address_of(listener)
    divide_connections(workers)
    migrate_in_child()
    with migrated_database():
        # Each is printed as soon as it exists: a secret would be lost if a later step failed.
        _tell(create_first_game(address))
        _tell(create_first_operator())
        if demo:
            _tell(add_demo_games())
            open_clan_hall()
            _tell([f"The clan hall is at {address}/demo/ (each browser tab is its own player)"])
        else:
            close_clan_hall()
    settings.SERVES_DEMO = demo
    _tell([f"The console is at {address}/console/", f"Junjo {__version__} is listening on {address}"])

    if sys.platform == "win32":
        from deployment.uvicorn import serve_alone

        serve_alone(listener)
    else:
        from deployment.gunicorn import serve_with_workers

        serve_with_workers(listener, workers)


def _tell(lines: list[str]) -> None:
    for line in lines:
        print(line, flush=True)
