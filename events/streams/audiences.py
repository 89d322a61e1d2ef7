"""Who is shown which events, and how much of each."""

import hashlib
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import orjson

from games.key_usage import note_use
from games.models import ApiKey
from games.viewer import Viewer
from junjo.http.callers import Shape

T = TypeVar("T")

_BATCH_SIZE = 400

# For each type of event that holds something to hide. The app that emits it adds the shape.
EVENT_SHAPES: dict[str, Shape] = {}


class Audience(NamedTuple):
    viewer: Viewer
    # Those that it has asked for by name, if any.
    types: frozenset[str] = frozenset()

    @property
    def game_id(self) -> str:
        return self.viewer.game_id

    def view_of(self, event_type: str, event_json: str) -> Any:
        shape = EVENT_SHAPES.get(event_type)
        if shape is None or self.viewer.sees_secrets:
            return orjson.Fragment(event_json)
        return shape(self.viewer, orjson.loads(event_json))


def refused_keys(key_ids: Collection[str]) -> Mapping[str, bytes]:
    """Asked every few seconds about the keys that hold a stream or a long poll, so those count as in use."""
    refused = set(key_ids)
    for batch in batches(key_ids):
        for key_id in ApiKey.objects.usable().filter(id__in=batch).values_list("id", flat=True):
            refused.remove(key_id)
            note_use(key_id)
    return dict.fromkeys(refused, b"")


def seal(topic: str) -> str:
    """Put into a position, it shows one that was issued for another group or game."""
    return hashlib.sha256(topic.encode()).hexdigest()[:10]


def batches(items: Collection[T]) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, _BATCH_SIZE)):
        yield batch
