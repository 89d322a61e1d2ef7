"""A game's config. Each app stores its own part, and adds a section for it in its `AppConfig.ready`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db import transaction

from games.models import Game
from junjo import clock
from junjo.db.saving import save_fields
from junjo.http.inputs import Body


class Branch(Body):
    """A part of the config, as a request changes it."""

    strict = True

    @property
    def null_is_unset(self) -> bool:
        """A setting cannot be unset, so null is an error rather than a silent no-op."""
        return False


@dataclass(frozen=True)
class Secret:
    """In a config file it is written as a variable, which is named after `name`."""

    name: str = field(compare=False)
    value: str = field(repr=False)


class ConfigSection(NamedTuple):
    # The fields that it adds to `config`, in a request and, as a TypedDict, in a response.
    body: type[Branch]
    wire: type
    # It is given the game's id, and fills in the defaults.
    read: Callable[[str], Mapping[str, Any]]
    # It is given those of its fields that are to change, under the game's lock.
    update: Callable[[Game, dict[str, Any]], object]
    # For a section that stores secrets: `read`, with each as a `Secret` under the field that sets it.
    read_with_secrets: Callable[[str], Mapping[str, Any]] | None = None


CONFIG_SECTIONS: list[ConfigSection] = []


def read_config(game_id: str, *, with_secrets: bool = False) -> dict[str, Any]:
    readers = ((with_secrets and section.read_with_secrets) or section.read for section in CONFIG_SECTIONS)
    return {name: value for read in readers for name, value in read(game_id).items()}


def change_config(game: Game, changes: Mapping[str, Any]) -> None:
    """Apply all the changes or none. They have been validated by the sections' bodies."""
    with transaction.atomic():
        # This also locks the game's row, so that changes are made one at a time.
        save_fields(game, updated_at=clock.now())
        for section in CONFIG_SECTIONS:
            if own := {name: changes[name] for name in section.body._declared_fields if name in changes}:
                section.update(game, own)
