"""JSON in and out, whatever the request's headers say."""

import codecs
import json
import math
from collections.abc import Iterable
from typing import IO, Any

import orjson
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer

from junjo.errors import Invalid
from junjo.text import flaw_in


def parse_json(raw: bytes) -> Any:
    """Parse a body, refusing what could not be stored. A blank body is None."""
    raw = raw.removeprefix(codecs.BOM_UTF8)  # As some Windows tools write.
    if not raw.strip():
        return None
    try:
        value = orjson.loads(raw)
    except orjson.JSONDecodeError as error:
        _blame_a_field(raw)
        raise Invalid({"body": f"must be valid JSON ({error})"}) from None
    if b"\\u0000" in raw:
        _refuse_unstorable(value)
    return value


def _blame_a_field(raw: bytes) -> None:
    """Python's parser accepts NaN and lone surrogates, and so can tell where they are."""
    try:
        value = json.loads(raw.decode(errors="surrogateescape"))
    except RecursionError:
        raise Invalid({"body": "is nested too deeply"}) from None
    except ValueError:
        return
    _refuse_unstorable(value)


def _refuse_unstorable(body: Any) -> None:
    # Paths are chains of (parent, step), so that a deep body costs no more than a flat one.
    pending: list[tuple[Any, Any]] = [(None, body)]
    while pending:
        path, value = pending.pop()
        if isinstance(value, dict):
            pending += [(path, key) for key in value] + [
                ((path, f".{key}"), item) for key, item in value.items()
            ]
        elif isinstance(value, list):
            pending += [((path, f"[{index}]"), item) for index, item in enumerate(value)]
        elif isinstance(value, float) and not math.isfinite(value):
            raise Invalid({_spell(path): "must be a finite number"})
        elif isinstance(value, str) and (flaw := flaw_in(value)):
            raise Invalid({_spell(path): flaw})


def _spell(path: Any) -> str:
    steps = []
    while path:
        path, step = path
        steps.append(step)
    spelled = "".join(reversed(steps)).removeprefix(".")[:200]
    return spelled.encode(errors="replace").decode().replace("\0", "?") or "body"


class JsonParser(BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[bytes], media_type: str | None = None, parser_context: Any = None) -> Any:
        return parse_json(stream.read())


class JsonRenderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(
        self, data: Any, accepted_media_type: str | None = None, renderer_context: Any = None
    ) -> bytes:
        return b"" if data is None else orjson.dumps(data)


class AlwaysJson(BaseContentNegotiation):
    def select_parser(self, request: Any, parsers: Iterable[BaseParser]) -> BaseParser:
        return next(iter(parsers))

    def select_renderer(
        self, request: Any, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
