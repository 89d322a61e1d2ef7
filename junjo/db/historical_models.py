"""Rebuilding fewer of the historical models while migrating.

After each operation Django builds the model's class again, and that of every model that relations connect
to it. Nearly all of ours are connected through the game, so this was four fifths of a first start.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db.migrations.state import ProjectState

# What is added to a model changes no other table.
_ADDITIONS = ("add_model", "add_field", "add_index", "add_constraint")


@contextmanager
def rebuilding_only_changed_models() -> Iterator[None]:
    """Django offers no way to choose the class of the state, so its methods are replaced meanwhile."""
    originals = {name: getattr(ProjectState, name) for name in _ADDITIONS}
    for name, method in originals.items():
        setattr(ProjectState, name, _narrowed(method))
    try:
        yield
    finally:
        for name, method in originals.items():
            setattr(ProjectState, name, method)


def _narrowed(add: Callable[..., None]) -> Callable[..., None]:
    def narrowed(state: Any, *args: Any, **kwargs: Any) -> None:
        def find(app_label: str, model_name: str, delay: bool = False) -> set[tuple[str, str]]:
            model = state.apps.all_models[app_label].get(model_name)
            if model and model.__subclasses__():  # They inherit what is added.
                return type(state)._find_reload_model(state, app_label, model_name, delay)
            # Django's own mark for stale relations: all the models are built afresh for a RunPython.
            state.is_delayed = True
            return {(app_label, model_name)}

        state._find_reload_model = find
        try:
            add(state, *args, **kwargs)
        finally:
            del state._find_reload_model

    return narrowed
