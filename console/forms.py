"""Forms read what a browser sends. The rules are the API's own, so that each exists once."""

import re
from typing import Any, TypeVar

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.text import Truncator

from console.errors import as_sentence
from console.fields import Pick, in_words
from junjo.errors import Invalid, JunjoError
from junjo.http.inputs import Input
from junjo.text import camel_case

Rows = TypeVar("Rows", bound=QuerySet[Any])

# For the operations log, in place of the messages that repeat a value, which it must not hold.
_WITHOUT_VALUES = {
    "invalid_choice": "is not one of the choices",
    "overtaken": "has been changed since the form was opened",
}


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
    # For editing: only what the operator altered is saved, so that a form that was left open does not
    # undo what has changed since. A field that both have altered is refused once, with its new value.
    changes_only = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, auto_id="action_%s", **kwargs)
        for field in self.fields.values():
            field.show_hidden_initial = self.changes_only and not isinstance(
                field.widget, forms.PasswordInput | forms.FileInput
            )
        if self.is_bound and self.changes_only:
            self._fill_in_opened_on()

    def _fill_in_opened_on(self) -> None:
        self.data = self.data.copy()  # type: ignore[attr-defined]
        # A script sends its values without opening the form, so they are compared with the present ones.
        was_opened = any(bound.html_initial_name in self.data for bound in self)
        for bound in self:
            if bound.html_initial_name in self.data or not bound.field.show_hidden_initial:
                continue
            if not was_opened and bound.html_name in self.data:
                self._set_opened_on(bound, bound.field.prepare_value(bound.initial))
            elif isinstance(bound.field, forms.MultipleChoiceField):
                # An empty list sends no hidden input, and Django would take what was ticked for it.
                self._set_opened_on(bound, [])

    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and self.changes_only and not self.errors:
            for name in self.changed_data:
                self._check_not_overtaken(self[name])

    def _check_not_overtaken(self, bound: forms.BoundField) -> None:
        field, present = bound.field, bound.initial
        if not field.show_hidden_initial or bound.html_initial_name not in self.data:
            return
        if field.has_changed(present, self._opened_on(bound)) and field.has_changed(present, bound.data):
            now = Truncator(in_words(field, present)).chars(200)
            told = f"It has been changed since you opened this form, to: {now}. Save again to replace that."
            self.add_error(bound.name, forms.ValidationError(told, code="overtaken"))
            self._set_opened_on(bound, field.prepare_value(present))

    def _opened_on(self, bound: forms.BoundField) -> Any:
        return bound.field.hidden_widget().value_from_datadict(self.data, self.files, bound.html_initial_name)

    def _set_opened_on(self, bound: forms.BoundField, value: Any) -> None:
        data: Any = self.data
        values = value if isinstance(value, list) else ["" if value is None else value]
        data.setlist(bound.html_initial_name, [str(one) for one in values])

    def values(self) -> dict[str, Any]:
        """The keyword arguments of the view's `perform`."""
        if not self.is_valid():
            problems = {
                name: _WITHOUT_VALUES.get(errors[0].code or "", errors[0].messages[0])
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
