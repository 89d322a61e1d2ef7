"""Log lines: one JSON object each, so that nobody's text can pass for a line of its own."""

import logging
import os
import sys
import threading
import time
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import orjson

from junjo.redaction import redact, redacted_traceback

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_STDERR = 2


class JsonFormatter(logging.Formatter):
    """Pass more keys with `extra={"fields": {...}}`."""

    def format(self, record: logging.LogRecord) -> str:
        message = record.getMessage()
        if record.name == "django.request":
            message = message.partition(": ")[0]  # The path follows, and can hold a code or a player's id.
        line = {
            "time": timestamp(record.created),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": message,
            **getattr(record, "fields", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            line["exception"] = redacted_traceback(error)
        line = {key: _printable(value) for key, value in line.items()}
        if current := request_id.get():
            line["requestId"] = current
        return orjson.dumps(line).decode()


def write_line(line: dict[str, Any]) -> None:
    """Log what is known to hold no secret, at a fifth of what `logging` would add to every request."""
    try:  # noqa: SIM105 - `suppress` costs as much as the write
        os.write(_STDERR, orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE))
    except OSError:
        pass  # A full disk or a closed pipe must not fail the request.


def timestamp(unix_time: float) -> str:
    return f"{_whole_second(int(unix_time))}.{int(unix_time % 1 * 1000):03}Z"


def log_stray_output() -> None:
    """Turn what Python would print as plain text into log lines."""
    logger = logging.getLogger("junjo")
    logging.captureWarnings(True)
    threading.excepthook = lambda failure: logger.error("a thread failed", exc_info=failure.exc_value)
    sys.unraisablehook = lambda failure: logger.error("an error was ignored", exc_info=failure.exc_value)


@lru_cache(maxsize=1)
def _whole_second(unix_time: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(unix_time))


def _printable(value: Any) -> Any:
    if value is None or isinstance(value, bool | int | float):
        return value
    return redact(str(value)).encode(errors="backslashreplace").decode()
