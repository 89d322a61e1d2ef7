"""Exporting a game's setup, and making a game match a file."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

from django.db import transaction

from audit.operations.actions import OperationAction
from audit.operations.recording import append, failure_recorded, new_entry
from deployment.config_file.differences import differences
from deployment.config_file.parts import PARTS, Run
from deployment.config_file.reading import ConfigFileError, Document
from deployment.config_file.writing import write_yaml
from games.actors import COMMAND_LINE, Actor
from games.models import Game
from groups.services.locks import lock_game
from junjo.http.spelling import name_key

MAX_CHANGES_LOGGED = 50
# The API's words for what JSON has, and what to say to someone who writes YAML.
_IN_YAML = {
    "must be a string": "must be text; put it in quotes",
    "must be a JSON object": "must have fields of its own, indented below it",
    "must be an array": "must be a list",
}


class Applied(NamedTuple):
    # One line for each value that differs. Without any, nothing was written.
    changes: list[str]
    notes: list[str]


def export_config(game: Game) -> str:
    return write_yaml(_setup_of(game))


def apply_config(
    game: Game,
    content: str | bytes,
    *,
    variables: Mapping[str, str] = os.environ,
    dry_run: bool = False,
    prune: bool = False,
    actor: Actor = COMMAND_LINE,
) -> Applied:
    """Make all of the file's changes, or raise `ConfigFileError` and make none.

    A dry run makes them and rolls them back, so it meets every error that the real one would.
    """
    entry = new_entry(actor, OperationAction.GAME_CONFIGURE, "game", game.name, game_id=game.id, prune=prune)
    document, run = Document(content, variables), Run(game, prune, actor)
    with nullcontext() if dry_run else failure_recorded(entry), transaction.atomic():
        lock_game(game.id)
        before = _setup_of(game)
        _write(run, document, before)
        changes = [document.without_variables(line) for line in differences(before, _setup_of(game))]
        if dry_run or not changes:
            transaction.set_rollback(True)
        else:
            places = list(dict.fromkeys(map(_place, changes)))
            entry.details |= {"changes": len(changes), "changed": places[:MAX_CHANGES_LOGGED]}
            append([entry])
    return Applied(changes, run.notes)


def _setup_of(game: Game) -> dict[str, Any]:
    return {name: part.read(game) for name, part in PARTS.items()}


def _write(run: Run, document: Document, before: dict[str, Any]) -> None:
    names, wanted = {name_key(name): name for name in PARTS}, {}
    for spelling, value in document.data.items():
        if (name := names.pop(name_key(spelling), None)) is None:
            run.problems[spelling] = f"is repeated, or is not one of the sections: {', '.join(PARTS)}"
        else:
            wanted[name] = value
    # Counters first: a write that holds their lock may be waiting for one that needs a policy's.
    for name, part in sorted(PARTS.items(), key=lambda item: item[0] != "counters"):
        value = wanted.get(name, part.empty)
        if part.empty is not None and not isinstance(value, type(part.empty)):
            run.problems[name] = "must be an array" if part.empty == [] else "must be a JSON object"
        elif name in wanted or (run.prune and part.empty is not None):
            part.write(run, value, before[name])
    if run.problems:
        raise ConfigFileError(
            (document.line_of(path), f"{path}: {_for_yaml(problem)}")
            for path, problem in run.problems.items()
        )


def _for_yaml(problem: str) -> str:
    if problem.startswith(("must be an array of", "must be a JSON object of")):
        return problem.replace("an array", "a list").replace("a JSON object", "a mapping")
    if problem.startswith(("must be an integer", "must be true or false")):
        return f"{problem}, without quotes"
    return _IN_YAML.get(problem, problem)


def _place(change: str) -> str:
    """For the operations log, which holds neither values nor a webhook's path."""
    return change[2:].partition(": ")[0].partition("[")[0]
