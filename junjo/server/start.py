"""What `junjo serve` does, in order."""

import sys

from junjo import __version__
from junjo.db.setup import migrated_database
from junjo.server.first_run import create_first_game
from junjo.server.listener import address_of, listen


def serve(*, host: str, port: int, workers: int) -> None:
    listener = listen(host, port)
    address = address_of(listener)
    with migrated_database():
        lines = create_first_game(address)
    print(*lines, f"Junjo {__version__} is listening on {address}", sep="\n", flush=True)

    if sys.platform == "win32":
        from junjo.server.uvicorn import serve_alone

        serve_alone(listener)
    else:
        from junjo.server.gunicorn import serve_with_workers

        serve_with_workers(listener, workers)
