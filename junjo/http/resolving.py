"""Finding an API route without trying a hundred patterns in turn.

Under /v1 a parameter is always a whole segment, of any text. So paths that differ only in their ids have the
same route, and Django's resolver is asked once for them all.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from django.conf import settings
from django.urls import ResolverMatch, URLResolver, get_resolver

_ANY_ID = "<"


def resolve_api_path(raw_path: str) -> ResolverMatch:
    segments, words = raw_path.split("/"), _words(settings.ROOT_URLCONF)
    outline = tuple([segment if segment in words else None for segment in segments])
    known, places = _resolve_outline(settings.ROOT_URLCONF, outline)
    match = object.__new__(ResolverMatch)  # `copy` refuses one.
    match.__dict__ = known.__dict__.copy()
    match.kwargs = known.kwargs | {name: segments[place] for name, place in places}
    return match


@lru_cache(maxsize=512)
def _resolve_outline(urlconf: str, outline: tuple[str | None, ...]) -> tuple[Any, list[tuple[str, int]]]:
    """The match, and which segment each id is in."""
    path = "/".join(f"{_ANY_ID}{place}" if word is None else word for place, word in enumerate(outline))
    match = get_resolver(urlconf).resolve(path)
    ids = match.kwargs.items()
    return match, [(name, int(value[1:])) for name, value in ids if value.startswith(_ANY_ID)]


@cache
def _words(urlconf: str) -> frozenset[str]:
    """The segments that some route spells out, and the empty one."""
    segments = {"", *_segments(get_resolver(urlconf))}
    return frozenset(segment for segment in segments if _ANY_ID not in segment)


def _segments(resolver: URLResolver) -> Iterator[str]:
    for entry in resolver.url_patterns:
        yield from str(entry.pattern).split("/")
        if isinstance(entry, URLResolver):
            yield from _segments(entry)
