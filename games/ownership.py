"""Which rows are a game's. It is read from the models, so a new table needs no entry anywhere."""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.apps import apps
from django.conf import settings
from django.db import models
from django.db.models.deletion import get_candidate_relations_to_delete

from games.models import Game

_PROTECTING = (models.PROTECT, models.RESTRICT)


class GameRows(NamedTuple):
    """One way in which a model's rows belong to a game."""

    model: type[models.Model]
    # From the model to the game's id, such as `group__game__pk`.
    lookup: str
    # A studio's own model that asks not to be deleted with what it refers to.
    is_protected: bool = False

    def of(self, game_id: str) -> models.QuerySet[Any]:
        return self.model._base_manager.filter(**{self.lookup: game_id}).order_by()


def is_extra_app(label: str) -> bool:
    """Whether JUNJO_EXTRA_APPS installed it, by its name or by the path of its AppConfig."""
    app = apps.app_configs.get(label)
    return app is not None and any(
        entry in (app.name, f"{type(app).__module__}.{type(app).__name__}") for entry in settings.EXTRA_APPS
    )


def game_lookup(model: type[models.Model]) -> str:
    """The shortest way from a row to its game's id."""
    paths = deque([(model, "")])
    while paths:
        reached, prefix = paths.popleft()
        if reached is Game:
            return f"{prefix}pk"
        fields = reached._meta.concrete_fields
        if any(field.attname == "game_id" for field in fields):
            return f"{prefix}game_id"
        paths += [
            (field.remote_field.model, f"{prefix}{field.name}__")
            for field in fields
            if field.remote_field and not field.null and field.name not in prefix.split("__")
        ]
    raise LookupError(f"{model.__name__} belongs to no game")


def game_rows() -> list[GameRows]:
    """All that goes with a game, in an order in which it can be deleted."""
    # The logs name their game in plain text.
    logs = [
        GameRows(model, "game_id")
        for model in apps.get_models()
        if any(field.name == "game_id" for field in model._meta.concrete_fields)
        and not is_extra_app(model._meta.app_label)
        and not getattr(model, "outlives_game", False)
    ]
    return [*_referring_to(Game, "pk", above=()), *logs]


def _referring_to(
    model: type[models.Model], lookup: str, *, above: tuple[type[models.Model], ...]
) -> Iterator[GameRows]:
    above = (*above, model)
    relation: Any
    for relation in get_candidate_relations_to_delete(model._meta):
        child, path = relation.related_model, f"{relation.field.name}__{lookup}"
        if relation.on_delete in _PROTECTING and is_extra_app(child._meta.app_label):
            yield GameRows(child, path, is_protected=True)
        elif relation.on_delete in (models.CASCADE, *_PROTECTING) and child not in above:
            yield from _referring_to(child, path, above=above)
            yield GameRows(child, path)
