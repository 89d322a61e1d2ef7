"""Log lines: one JSON object each, so that nobody's text can pass for a line of its own."""

import asyncio
import logging
import os
import select
import sys
import threading
import time
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import orjson

from junjo.redaction import NoSecret, redact, redact_own_secrets, redacted_traceback

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_STDERR = 2
# Up to this size, a pipe never mixes one worker's write with another's.
_WHOLE_WRITE_BYTES = getattr(select, "PIPE_BUF", 512)
_unwritten = bytearray()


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
    """Log what is known to hold no secret, at a fraction of what `logging` would add to every request.

    Call it on the event loop. The lines of one turn of the loop are written together.
    """
    text = orjson.dumps(line, option=orjson.OPT_APPEND_NEWLINE)
    if len(_unwritten) + len(text) > _WHOLE_WRITE_BYTES:
        _flush()
    if not _unwritten:
        asyncio.get_running_loop().call_soon(_flush)
    _unwritten.extend(text)


def _flush() -> None:
    try:
        os.write(_STDERR, _unwritten)
    except OSError:
        pass  # A full disk or a closed pipe must not fail the request.
    finally:
        _unwritten.clear()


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
    text = redact_own_secrets(value) if isinstance(value, NoSecret) else redact(str(value))
    return text.encode(errors="backslashreplace").decode()
