"""Events that are stored without some of their content, which is joined whenever they are read or sent.

Deleting that content then takes it out of every replay and waiting webhook, with no log to rewrite.
"""

from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Any

Body = dict[str, Any]

# By type. The app that emits the events adds a function, which fills in a batch of them in place.
EVENT_CONTENTS: dict[str, Callable[[Sequence[Body]], None]] = {}


def with_contents(events: Sequence[Body]) -> list[Body]:
    """The events as they are told. It queries, and leaves its argument as it was."""
    told = [deepcopy(event) if event["type"] in EVENT_CONTENTS else event for event in events]
    for event_type, fill_in in EVENT_CONTENTS.items():
        if of_type := [event for event in told if event["type"] == event_type]:
            fill_in(of_type)
    return told
