"""JSON in and out, whatever the request's headers say."""

import json
import re
from collections.abc import Iterable
from typing import IO, Any

import orjson
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer

from junjo.errors import Invalid
from junjo.http.storable import check_storable
from junjo.text import text_encoding

_SAVE_AS_UTF8 = "send it as UTF-8, or name its encoding, as in `application/json; charset=windows-1252`"
_FORM = re.compile(rb"\s*(%7[bB]|%5[bB]|[\w.%-]{1,100}=|--)")


def parse_json(raw: bytes, charset: str | None = None) -> Any:
    """Parse a body, refusing what could not be stored. A blank body is None."""
    try:
        value = orjson.loads(raw)
    except orjson.JSONDecodeError:
        return _parse_other_encodings(raw, charset)
    if b"\\u0000" in raw:
        check_storable(raw.decode())
    return value


def _parse_other_encodings(raw: bytes, charset: str | None) -> Any:
    text = _decoded(raw, charset)
    if not text.strip():
        return None
    if _FORM.match(raw):
        raise Invalid({"body": "must be JSON, not a form or percent-encoded text; send the JSON as it is"})
    check_storable(text)
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise Invalid({"body": f"must be valid JSON ({error})"}) from None


def _decoded(raw: bytes, charset: str | None) -> str:
    """UTF-16 and UTF-32 show in JSON's first bytes. A charset counts only for what is not UTF-8."""
    encoding = json.detect_encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise Invalid({"body": f"is not valid {encoding.upper()}; {_SAVE_AS_UTF8}"}) from None
    try:
        return raw.decode(text_encoding(charset or "utf-8"), "surrogateescape")
    except ValueError:
        raise Invalid({"body": f"is not in the charset that it names; {_SAVE_AS_UTF8}"}) from None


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
