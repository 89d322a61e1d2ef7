"""Form fields that several screens share."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import orjson
from django import forms
from django.db.models import Q
from django.urls import reverse_lazy
from django.utils import timezone
from django.utils.functional import lazy
from django.utils.text import format_lazy

from console.errors import as_sentence
from games.models import Game
from groups.models import Group
from junjo import clock
from junjo.errors import JunjoError
from junjo.http.fields import MAX_ID_LENGTH
from junjo.http.json import parse_json
from junjo.names.folding import appearance, fold


class LineField(forms.CharField):
    """One line of text, or None."""

    def __init__(self, label: str, *, placeholder: str = "", **kwargs: Any) -> None:
        super().__init__(label=label, empty_value=None, **kwargs)
        self.widget.attrs.update(autocomplete="off", placeholder=placeholder or False)

    def has_changed(self, initial: Any, data: Any) -> bool:
        # A browser drops the line breaks from a value that it puts into one line.
        before, after = ("".join(str(value or "").splitlines()).strip() for value in (initial, data))
        return before != after


class Paragraph(forms.CharField):
    def __init__(self, label: str, *, rows: int = 3, **kwargs: Any) -> None:
        widget = forms.Textarea({"rows": rows})
        super().__init__(label=label, required=False, strip=False, empty_value=None, widget=widget, **kwargs)

    def to_python(self, value: Any) -> Any:
        return super().to_python(value and value.replace("\r\n", "\n"))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (initial or "").replace("\r\n", "\n") != (data or "").replace("\r\n", "\n")


class JsonField(Paragraph):
    def __init__(self, label: str, *, empty: type[dict] | type[list], example: str, **kwargs: Any) -> None:
        super().__init__(label, **kwargs)
        self.empty = empty
        self.widget.attrs.update({"class": "mono", "spellcheck": "false", "placeholder": example})

    def clean(self, value: Any) -> Any:
        text = (super().clean(value) or "").strip()
        try:
            return parse_json(text.encode()) if text else self.empty()
        except JunjoError as error:
            raise forms.ValidationError(as_sentence(str(error).removeprefix("body: "))) from None


class Metadata(JsonField):
    def __init__(self) -> None:
        help_text = "A JSON object. It replaces the old one whole."
        super().__init__("Metadata", empty=dict, example="{}", rows=5, help_text=help_text)


def pretty_json(value: Any) -> str:
    return orjson.dumps(value, option=orjson.OPT_INDENT_2).decode()


def in_words(field: forms.Field, value: Any) -> str:
    """A field's value, as its form would show it."""
    if hasattr(field, "in_words"):
        return field.in_words(value) or "None"
    if isinstance(value, bool):
        return "On" if value else "Off"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, datetime):
        return f"{field.prepare_value(value):%Y-%m-%d %H:%M}"
    chosen = value if isinstance(value, list) else [value]
    labels = [str(label) for key, label in getattr(field, "choices", ()) if key in chosen]
    return ", ".join(labels) or str(value or "None")


class UserIdField(LineField):
    def __init__(self, label: str = "User id", **kwargs: Any) -> None:
        super().__init__(label, max_length=MAX_ID_LENGTH, **kwargs)


class Search(LineField):
    def __init__(self, placeholder: str, label: str = "Search") -> None:
        widget = forms.SearchInput
        super().__init__(label, placeholder=placeholder, required=False, max_length=255, widget=widget)


class Pick(forms.TypedChoiceField):
    """One of a few choices, or None."""

    def __init__(self, label: str, choices: Any = (), **kwargs: Any) -> None:
        super().__init__(label=label, choices=choices, empty_value=None, **{"required": False, **kwargs})


class Tick(forms.BooleanField):
    def __init__(self, label: str, **kwargs: Any) -> None:
        super().__init__(label=label, required=False, **kwargs)


class Password(forms.CharField):
    def __init__(self, label: str, *, autocomplete: str = "new-password", **kwargs: Any) -> None:
        widget = forms.PasswordInput({"autocomplete": autocomplete})
        super().__init__(label=label, strip=False, max_length=1000, widget=widget, **kwargs)


class Day(forms.DateField):
    """A date, as the moment when it starts, or with `end` as the moment when it is over."""

    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def __init__(
        self, label: str, *, end: bool = False, in_utc: bool = False, required: bool = False, **kwargs: Any
    ) -> None:
        super().__init__(label=label, required=required, input_formats=["%Y-%m-%d"], **kwargs)
        self.end, self.in_utc = end, in_utc

    def clean(self, value: Any) -> datetime | None:
        if (day := super().clean(value)) is None:
            return None
        if not date(1970, 1, 1) <= day < date(9999, 1, 1):
            raise forms.ValidationError("Enter a date in the years 1970 to 9998.")
        zone = UTC if self.in_utc else timezone.get_current_timezone()
        return datetime.combine(day + timedelta(days=self.end), time(), zone).astimezone(UTC)


def check_range(form: forms.Form, start: str, end: str) -> None:
    first, last = form.cleaned_data.get(start), form.cleaned_data.get(end)
    if first and last and first >= last:
        form.add_error(end, "Must not be before the first day.")


class Until(forms.DateTimeField):
    """A time to come, typed in the operator's zone, which its label names."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")

    def __init__(self, label: str = "Until", help_text: str = "Leave it empty to ban for good.") -> None:
        zone = lazy(timezone.get_current_timezone_name, str)()
        super().__init__(label=format_lazy("{} ({})", label, zone), required=False, help_text=help_text)

    def prepare_value(self, value: Any) -> Any:
        try:
            return super().prepare_value(value)
        except OverflowError:  # The last moment of the year 9999, which a zone ahead of UTC cannot show.
            return value

    def has_changed(self, initial: Any, data: Any) -> bool:
        """To the minute, which is all that the box holds."""
        try:
            typed = self.to_python(data)
        except forms.ValidationError:
            return True
        return self._in_the_box(initial) != self._in_the_box(typed)

    def _in_the_box(self, moment: datetime | None) -> str | None:
        return self.widget.format_value(self.prepare_value(moment))

    def clean(self, value: Any) -> str | None:
        moment = super().clean(value)
        if moment and moment <= clock.now():
            raise forms.ValidationError("Must be in the future.")
        return moment and moment.isoformat()


class GroupName(LineField):
    """One of a game's live groups, by name or by id."""

    game: Game

    def __init__(self, label: str, **kwargs: Any) -> None:
        super().__init__(label, placeholder="Name or id", max_length=MAX_ID_LENGTH, **kwargs)

    def clean(self, value: Any) -> Group | None:
        if (text := super().clean(value)) is None:
            return None
        groups = Group.objects.live().filter(game=self.game)
        alike = groups.filter(folded_name=fold(text))
        # "Equipe" finds "Équipe", unless a group is called just that.
        spelled_so = alike.filter(name_key=appearance(text))
        found = list(groups.filter(id=text)) or list(spelled_so[:2]) or list(alike[:2])
        if not found and self.game.groups.filter(Q(id=text) | Q(folded_name=fold(text))).exists():
            raise forms.ValidationError("That group is deleted. Restore it first.")
        if not found:
            raise forms.ValidationError("This game has no group with that name or id.")
        if len(found) > 1:
            raise forms.ValidationError("Several groups have that name. Pick one's id from the suggestions.")
        return found[0]


class GameName(LineField):
    """A game, by name or by id."""

    def __init__(self, label: str, **kwargs: Any) -> None:
        super().__init__(label, placeholder="Name or id", max_length=MAX_ID_LENGTH, **kwargs)
        self.widget.attrs["data-suggest"] = reverse_lazy("console:suggest-games")

    def clean(self, value: Any) -> Game | None:
        if (text := super().clean(value)) is None:
            return None
        games = Game.objects.all()
        found = list(
            games.filter(id=text) or games.filter(name=text)[:2] or games.filter(name__folded=text)[:2]
        )
        if not found:
            raise forms.ValidationError("No game has that name or id.")
        if len(found) > 1:
            raise forms.ValidationError("Several games have that name. Pick one's id from the suggestions.")
        return found[0]
