"""The parts of a policy that are lists. `policy.js` shows each as rows, kept in one hidden input."""

from typing import Any

import orjson
from django import forms

from console.fields import JsonField
from groups.rules.policy import Right

RIGHT_LABELS = {
    Right.INVITE: "Can invite, and decide join requests",
    Right.KICK: "Can kick",
    Right.BAN: "Can ban",
    Right.ASSIGN: "Can promote and demote",
    Right.ROLES: "Can edit ranks",
    Right.EDIT: "Can edit the group",
    Right.AUDIT: "Can read the audit log",
    Right.MODERATE: "Can delete others' messages",
}


class EditedList(JsonField):
    def __init__(self, label: str, *, empty: type[dict] | type[list] = list) -> None:
        super().__init__(label, empty=empty, example="")
        self.widget = forms.HiddenInput()

    def as_text(self, value: Any) -> str:
        """From what the policy holds."""
        return orjson.dumps(value).decode() if value else ""

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return JsonField.clean(self, initial) != JsonField.clean(self, data)
        except forms.ValidationError:
            return True

    def in_words(self, text: str) -> str:
        return ", ".join(f"{right} as {key}" for right, key in JsonField.clean(self, text).items())


class Rows(EditedList):
    def clean(self, value: Any) -> Any:
        rows = super().clean(value)
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise forms.ValidationError("These could not be read. Open the form again.")
        names = [row["name"].strip() if isinstance(row.get("name"), str) else "" for row in rows]
        if "" in names:
            raise forms.ValidationError(f"Row {names.index('') + 1} needs a name.")
        if len(set(names)) < len(names):
            raise forms.ValidationError(f"Two of them are called {max(names, key=names.count)}.")
        return rows

    def in_words(self, text: str) -> str:
        return ", ".join(row["name"] for row in JsonField.clean(self, text))


class Ranks(Rows):
    def as_text(self, value: Any) -> str:
        return super().as_text(sorted(value, key=lambda rank: -rank["priority"]))

    def clean(self, value: Any) -> Any:
        """A renamed rank keeps its key, which a new rank under the old name must therefore not get."""
        ranks = super().clean(value)
        taken = [rank.get("key") for rank in ranks]
        for rank in (rank for rank in ranks if "key" not in rank):
            keys = (rank["name"], *(f"{rank['name'][:28]} {number}" for number in range(2, len(ranks) + 2)))
            rank["key"] = next(key for key in keys if key not in taken)
            taken.append(rank["key"])
        return ranks


class NamedRules(Rows):
    """Channels and properties, which a policy holds by name."""

    def as_text(self, value: Any) -> str:
        return super().as_text([{"name": name, **rule} for name, rule in (value or {}).items()])

    def clean(self, value: Any) -> Any:
        return {row.pop("name"): row for row in super().clean(value)} or None
