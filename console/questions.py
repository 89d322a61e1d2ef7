"""What a form asks before it does something that the operator may not have meant."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple


class Question(NamedTuple):
    """Sending the form again answers it, as long as it would still be asked in the same words."""

    text: str
    # Near matches, each of which a click puts into the field.
    field: str = ""
    offers: Sequence[str] = ()

    @property
    def token(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()[:16]


class Unanswered(Exception):
    def __init__(self, questions: list[Question]) -> None:
        super().__init__(" ".join(question.text for question in questions))
        self.questions = questions
