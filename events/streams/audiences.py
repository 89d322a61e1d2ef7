"""Who is shown which events, and how much of each."""

import hashlib
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import orjson

from games.key_usage import note_use
from games.models import ApiKey

T = TypeVar("T")

_BATCH_SIZE = 400


class Audience(NamedTuple):
    game_id: str
    may_see_codes: bool
    # Those that it has asked for by name, if any.
    types: frozenset[str] = frozenset()

    def view_of(self, event_json: str) -> Any:
        """An invitation's code lets its holder in, so a read-only key is not told it."""
        if self.may_see_codes or '"invitation":' not in event_json:
            return orjson.Fragment(event_json)
        event = orjson.loads(event_json)
        if "invitation" in event:
            event["invitation"]["code"] = None
        return event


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
