"""uvicorn as Junjo runs it: inside each gunicorn worker, or alone where there is no fork."""

import os
import socket
from typing import Any

import uvicorn
from django.conf import settings

from deployment.protocol import Connection
from junjo.asgi import application

GRACE_SECONDS = 15

OPTIONS: dict[str, Any] = {
    "access_log": False,
    "http": Connection,
    "interface": "asgi3",
    "lifespan": "on",
    "log_config": None,
    "proxy_headers": False,  # TRUST_PROXY decides.
    "server_header": False,
    "timeout_graceful_shutdown": GRACE_SECONDS,
    "timeout_keep_alive": settings.KEEP_ALIVE_SECONDS,
    "ws": "none",
}


class Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self.parent = os.getppid()

    async def on_tick(self, counter: int) -> bool:
        # A worker whose master was killed would keep the port from the server that replaces it.
        return await super().on_tick(counter) or os.getppid() != self.parent

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        application.begin_shutdown()
        await super().shutdown(sockets)


def serve_alone(listener: socket.socket) -> None:
    Server(uvicorn.Config(application, **OPTIONS)).run([listener])
