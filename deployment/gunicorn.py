"""gunicorn, which forks the workers and replaces any that die."""

import gc
import resource
import socket
import sys
from contextlib import suppress

from django.conf import settings
from django.db import connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from prometheus_client.multiprocess import mark_process_dead
from uvicorn_worker import UvicornWorker

from deployment import uvicorn
from deployment.application import Application
from deployment.listener import BACKLOG
from junjo.asgi import application
from junjo.logs import log_stray_output
from junjo.metrics_folder import is_multiprocess

MAX_OPEN_FILES = 65_536


class Worker(UvicornWorker):
    CONFIG_KWARGS = uvicorn.OPTIONS

    async def _serve(self) -> None:
        # As the parent class does it, but with our server.
        self.config.app = self.wsgi
        server = uvicorn.Server(self.config)
        self._install_sigquit_handler()
        await server.serve(sockets=self.sockets)
        if not server.started:
            sys.exit(Arbiter.WORKER_BOOT_ERROR)


class Gunicorn(BaseApplication):
    def __init__(self, listener: socket.socket, workers: int) -> None:
        self.options = {
            "backlog": BACKLOG,
            "bind": f"fd://{listener.detach()}",
            "child_exit": _forget_worker,
            "control_socket_disable": True,
            "graceful_timeout": uvicorn.GRACE_SECONDS + 5,
            "logconfig_dict": {
                **settings.LOGGING,
                "loggers": {
                    "gunicorn.error": {"level": "WARNING", "handlers": ["stderr"], "propagate": False}
                },
            },
            "preload_app": True,
            "worker_class": Worker,
            "workers": workers,
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Application:
        return application


def serve_with_workers(listener: socket.socket, workers: int) -> None:
    _allow_many_connections()
    log_stray_output()
    gc.collect()  # The views can then take the room of what migrating has left behind.
    # Load every view now and keep the collector off it, so that the workers share that memory.
    get_resolver().url_patterns  # noqa: B018
    connections.close_all()
    gc.freeze()
    Gunicorn(listener, workers).run()


def _forget_worker(arbiter: Arbiter, worker: Worker) -> None:
    """Its streams are closed, however it ended. What it counted stays in the totals."""
    if is_multiprocess():
        mark_process_dead(worker.pid)


def _allow_many_connections() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = MAX_OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, MAX_OPEN_FILES)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
