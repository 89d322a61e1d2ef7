"""JSON responses that may be too large to hold, as the same bytes in parts."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import orjson
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse

# A response up to this size is sent whole, with its length, and can still fail with an error of its own.
WHOLE_BYTES = 1024 * 1024


def json_response(document: Any, *, indented: bool = False) -> HttpResponseBase:
    """An iterator stands for an array, as the document itself or as one of its fields.

    It may be read on several threads in turn, so it must keep no database cursor open between two items.
    """
    parts, start = _json_parts(document, b"\n" if indented else b""), bytearray()
    for part in parts:
        start += part
        if len(start) > WHOLE_BYTES:
            return StreamingHttpResponse(chain(iter([bytes(start)]), parts), content_type="application/json")
    return HttpResponse(bytes(start), content_type="application/json")


def response_after(steps: Iterator[Any], document: Any) -> HttpResponseBase:
    """For a document that the steps fill in. Between two of them the request holds no thread."""
    if len(list(islice(steps, 2))) < 2:
        return json_response(document)

    def parts() -> Iterator[bytes]:
        yield from (b"" for _ in steps)
        yield orjson.dumps(document)

    return StreamingHttpResponse(parts(), content_type="application/json")


def _json_parts(value: Any, newline: bytes) -> Iterator[bytes]:
    """`newline` ends with this level's indentation. It is empty for compact JSON."""
    inner = newline and newline + b"  "
    if isinstance(value, Iterator):
        opening = b"["
        for item in value:
            yield opening + inner + _encoded(item, inner)
            opening = b","
        yield newline + b"]" if opening == b"," else b"[]"
    elif isinstance(value, dict) and value:
        opening = b"{"
        for name, field in value.items():
            yield opening + inner + orjson.dumps(name) + (b": " if newline else b":")
            yield from _json_parts(field, inner)
            opening = b","
        yield newline + b"}"
    else:
        yield _encoded(value, newline)


def _encoded(value: Any, newline: bytes) -> bytes:
    if not newline:
        return orjson.dumps(value)
    return orjson.dumps(value, option=orjson.OPT_INDENT_2).replace(b"\n", newline)
