"""The product as it is, but each statement that a thread runs adds a byte to the file `STATEMENTS_FILE`."""

import os
from collections.abc import Callable
from typing import Any

from django.db.backends.signals import connection_created

from junjo.settings import *  # noqa: F403

_FILE = os.open(os.environ["STATEMENTS_FILE"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)


def _count(execute: Callable[..., Any], *statement: Any) -> Any:
    os.write(_FILE, b".")
    return execute(*statement)


def _watch(connection: Any, **_: Any) -> None:
    if _count not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _count)


connection_created.connect(_watch)
