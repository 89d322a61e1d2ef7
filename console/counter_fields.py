"""What the screens about counters share: their names as typed and as shown, and the choice of a period."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import Any

from django.utils import timezone

from console.fields import LineField, Pick
from console.forms import FilterForm
from console.questions import Question
from counters.models import Period
from counters.queries.descriptions import find_description, period_number, periods_of
from counters.services.values import MAX_NAME_LENGTH
from junjo.names.folding import alphabetical, fold


class CounterName(LineField):
    """Trimmed, unless a counter is called exactly what was typed."""

    known: Collection[str] = ()

    def __init__(self, **kwargs: Any) -> None:
        super().__init__("Counter", max_length=MAX_NAME_LENGTH, strip=False, **kwargs)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value if value in self.known else (value or "").strip())


def shown_name(name: str) -> str:
    """In quotes if it has spaces that a page would hide."""
    return name if name == " ".join(name.split()) else f"“{name}”".replace(" ", "\N{NO-BREAK SPACE}")


def ask_if_mistyped(name: str, known: Collection[str]) -> Iterator[Question]:
    if name in known:
        return
    alike = get_close_matches(fold(name), {fold(one).strip() for one in known}, cutoff=0.7)
    if offers := sorted(one for one in known if fold(one).strip() in alike):
        yield Question(f"This game has no counter called {name}, so this makes a new one.", "name", offers)


class RankingChoice(FilterForm):
    counter = Pick("Counter")
    period = Pick("Period")

    def names_to_offer(self) -> set[str]:
        raise NotImplementedError

    def prepare(self) -> None:
        self.names = sorted(self.names_to_offer(), key=alphabetical)
        self.choose_from("counter", [(name, shown_name(name)) for name in self.names])
        asked = self.data.get("counter")
        self.name = asked if asked in self.names else next(iter(self.names), "")
        self.description = found = find_description(self.view.game.id, self.name)
        ended = periods_of(found.game_id, found.name)[1:] if found and not found.is_deleted else []
        self.choose_from("period", [("", "Current"), *((one.public_id, _span(one)) for one in ended)])
        # Whoever picks another counter still sends the last one's period.
        if not ended or not self.data.get("period", "").startswith(f"{ended[0].description_id}_"):
            self.data.pop("period", None)  # type: ignore[attr-defined]
        if not ended:
            del self.fields["period"]

    @property
    def is_rankable(self) -> bool:
        return bool(self.names) and self.is_valid()

    @property
    def number(self) -> int:
        return period_number(self.description, self.chosen.get("period"))


def _span(period: Period) -> str:
    end = timezone.localtime(period.ended_at)
    return f"To {end.day} {end:%b %Y, %H:%M}"
