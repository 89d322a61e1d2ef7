"""Forms read what a browser sends. The rules are the API's own, so that each exists once."""

import re
from typing import Any, TypeVar

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict

from console.errors import as_sentence
from console.fields import Pick
from junjo.errors import Invalid, JunjoError
from junjo.http.inputs import Input
from junjo.text import camel_case

Rows = TypeVar("Rows", bound=QuerySet[Any])


class ConsoleForm(forms.Form):
    # Fields that it shares with the form, by name, are checked and converted by it.
    rules: type[Input] | None = None

    def __init__(self, *args: Any, view: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.view = view
        self.prepare()

    def prepare(self) -> None:
        """Fit the fields to the view's game or group."""

    def choose_from(self, name: str, choices: list[tuple[str, str]]) -> None:
        field: Any = self.fields[name]
        field.choices = choices

    def clean(self) -> dict[str, Any]:
        if self.rules is None or self.errors:
            return self.cleaned_data
        known = self.rules.shared().fields
        ruled = {name: value for name, value in self.cleaned_data.items() if camel_case(name) in known}
        given = {
            camel_case(name): value
            for name, value in ruled.items()
            if value is not None or known[camel_case(name)].allow_null
        }
        try:
            checked = self.rules.check(given)
        except Invalid as refusal:
            self.add_refusal(refusal)
            return self.cleaned_data
        return self.cleaned_data | {name: checked[name] for name in ruled if name in checked}

    def add_refusal(self, refusal: JunjoError) -> None:
        """Beside the field that it names, or else above them all."""
        if not isinstance(refusal, Invalid):
            self.add_error(None, as_sentence(refusal))
            return
        names = {camel_case(name): name for name in self.fields}
        for field, problem in refusal.problems.items():
            # A problem inside a list or an object keeps its path, such as roles[1].name.
            name = names.get(re.split(r"[.\[]", field)[0])
            self.add_error(name, as_sentence(problem if name and "." not in field else f"{field} {problem}"))


class ActionForm(ConsoleForm):
    # For editing: only what the operator altered is saved, so that a form that was left open
    # does not undo what the game has changed since.
    changes_only = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, auto_id="action_%s", **kwargs)
        for field in self.fields.values():
            field.show_hidden_initial = self.changes_only and not isinstance(
                field.widget, forms.PasswordInput
            )

    def values(self) -> dict[str, Any]:
        """The keyword arguments of the view's `perform`."""
        if not self.is_valid():
            # By code where the message would repeat what was typed, which the log must not hold.
            problems = {
                name: "is not one of the choices"
                if errors[0].code == "invalid_choice"
                else errors[0].messages[0]
                for name, errors in self.errors.as_data().items()
            }
            raise Invalid({name.replace("__all__", "form"): problem for name, problem in problems.items()})
        return {
            name: value
            for name, value in self.cleaned_data.items()
            if not self.changes_only or name in self.changed_data
        }

    def show_refusal(self, refusal: JunjoError) -> None:
        if self.is_valid():
            self.add_refusal(refusal)


class RoleChoiceForm(ActionForm):
    """For the ways into a group."""

    role_id = Pick("Role")

    def prepare(self) -> None:
        self.choose_from("role_id", [("", "The group's default"), *self.view.role_choices()])


class FilterForm(ConsoleForm):
    """The query string of a list. A field that is absent has its initial value."""

    def __init__(self, query: QueryDict | None, **kwargs: Any) -> None:
        data = None if query is None else query.copy()
        for name, value in self.defaults().items():
            if data is not None and not data.get(name):
                data[name] = value
        super().__init__(data, auto_id="filter_%s", use_required_attribute=False, **kwargs)

    def defaults(self) -> dict[str, Any]:
        return {name: field.initial for name, field in self.base_fields.items() if field.initial is not None}

    @property
    def chosen(self) -> dict[str, Any]:
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "", [])}

    @property
    def is_narrowed(self) -> bool:
        usual = self.defaults()
        return any(field.data and field.data != usual.get(field.name) for field in self)

    def check_valid(self) -> None:
        if not self.is_valid():
            raise Invalid({name: str(problems[0]) for name, problems in self.errors.items()})

    def apply(self, rows: Rows) -> Rows:
        """A filter that cannot be understood matches nothing: showing everything would mislead."""
        return self.narrow(rows, **self.chosen) if self.is_valid() else rows.none()

    def narrow(self, rows: Any, *_: Any, **chosen: Any) -> Any:
        return rows
