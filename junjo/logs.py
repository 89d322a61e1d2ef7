"""Log lines: one JSON object each, so that nobody's text can pass for a line of its own."""

import logging
from contextvars import ContextVar
from datetime import UTC, datetime

import orjson

from junjo.clock import iso

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class JsonFormatter(logging.Formatter):
    """Pass more keys with `extra={"fields": {...}}`."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": iso(datetime.fromtimestamp(record.created, UTC)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _encodable(record.getMessage()),
            **getattr(record, "fields", {}),
        }
        if current := request_id.get():
            line["requestId"] = current
        if record.exc_info:
            line["exception"] = _encodable(self.formatException(record.exc_info))
        return orjson.dumps(line, default=str).decode()


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
