"""Text that a player writes for others to read. An app that moderates it adds a check in its `ready`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import QuerySet, Subquery

from games.actors import Actor
from games.models import Game
from junjo.db.prepared import Param, prepared


class TextCheck(NamedTuple):
    # A text that is read with the parameters `game` and `user`. All checks share one statement for these.
    subject: Subquery
    # It runs unless the subject is null, and may raise. It is given the game's id, the subject, and the
    # texts by their fields' names on the wire.
    run: Callable[[str, str, Mapping[str, str]], None]


TEXT_CHECKS: list[TextCheck] = []


def text_subjects() -> list[Subquery]:
    return [check.subject for check in TEXT_CHECKS]


def check_texts(
    game_id: str, actor: Actor, texts: Mapping[str, str | None], subjects: Sequence[str | None] | None = None
) -> None:
    """For new or changed texts only. What the server writes in its own name is not checked.

    A caller that has read `text_subjects` along with something else passes them, and saves a statement.
    """
    written = {field: text for field, text in texts.items() if text}
    if written and actor.is_acting:
        subjects = subjects or _subjects().rows(game=game_id, user=actor.user_id)[0]
        for check, subject in zip(TEXT_CHECKS, subjects, strict=True):
            if subject is not None:
                check.run(game_id, subject, written)


@prepared
def _subjects() -> QuerySet[Any]:
    return Game.with_deleted.filter(id=Param("game")).values_list(*text_subjects())
