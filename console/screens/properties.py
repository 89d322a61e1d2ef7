"""A group's properties, with a field for each that its kind declares, and its requirements."""

from typing import Any

from django import forms

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done
from console.errors import as_sentence
from console.fields import LineField, Paragraph, Pick
from console.forms import ActionForm
from console.scopes import InGroup
from groups.api.finder import FinderFieldsBody
from groups.models.properties import PropertyType
from groups.rules.policy import Policy, find_policy
from groups.rules.properties import MAX_TEXT_LENGTH, PropertyRule
from groups.services.groups import update_group
from junjo.errors import AboutProperty, Invalid, JunjoError

PREFIX = "properties."
LONGEST_LINE = 80


def _whole_if_it_is(number: float) -> float:
    return int(number) if number.is_integer() else number


class Number(forms.FloatField):
    def clean(self, value: Any) -> Any:
        number = super().clean(value)
        return None if number is None else _whole_if_it_is(number)


class Requirements(Paragraph):
    def clean(self, value: Any) -> dict[str, float]:
        requirements = {}
        for line in filter(str.strip, (super().clean(value) or "").split("\n")):
            name, _, least = (part.strip() for part in line.rpartition(":"))
            try:
                requirements[name] = Number().clean(least if name else "")
            except forms.ValidationError:
                raise forms.ValidationError(
                    "Each line must be a name, a colon and a number.", code="invalid"
                ) from None
        return requirements


def _field_for(name: str, rule: PropertyRule, value: Any) -> forms.Field:
    told = "No two groups can share it." if rule.get("unique") else ""
    if rule["type"] == PropertyType.NUMBER:
        return Number(label=name, required=False, help_text=told)
    if rule["type"] == PropertyType.BOOLEAN:
        return Pick(name, [("", "Not set"), ("True", "Yes"), ("False", "No")], coerce="True".__eq__)
    if "choices" in rule:
        # A value stays when the policy drops its choice.
        choices = dict.fromkeys([*rule["choices"], *([value] if value else [])])
        return Pick(name, [("", "Not set"), *((choice, choice) for choice in choices)], help_text=told)
    if rule.get("maxLength", MAX_TEXT_LENGTH) > LONGEST_LINE:
        return Paragraph(name, rows=2, help_text=told)
    return LineField(name, required=False, help_text=told)


class PropertiesForm(ActionForm):
    changes_only = True
    requirements = Requirements(
        "Requirements",
        help_text="The least that a joiner's profile must have, one on each line, such as trophies: 1200.",
    )

    def prepare(self) -> None:
        group = self.view.group
        rules = (find_policy(group.game_id, group.kind) or Policy()).properties or {}
        declared = {
            PREFIX + name: _field_for(name, rules[name], group.properties.get(name)) for name in rules
        }
        self.fields = declared | self.fields

    def add_refusal(self, refusal: JunjoError) -> None:
        if isinstance(refusal, AboutProperty):
            refusal = Invalid({f"{PREFIX}{refusal.extra['property']}": str(refusal)})
        if isinstance(refusal, Invalid) and refusal.problems.keys() <= self.fields.keys():
            for name, problem in refusal.problems.items():
                self.add_error(name, as_sentence(problem))
        else:
            super().add_refusal(refusal)


class EditProperties(InGroup, ActionView):
    op, form_class = OperationAction.GROUP_UPDATE, PropertiesForm
    label, icon, submit, title = "Properties", "sell", "Save", "Properties and requirements"
    explanation = (
        "Players find the group by the properties that its kind's policy declares. Empty removes one."
    )

    def initial(self) -> dict[str, Any]:
        shown = {
            PREFIX + name: str(value) if isinstance(value, bool) else value
            for name, value in self.group.properties.items()
        }
        lines = (f"{name}: {least}" for name, least in (self.group.requirements or {}).items())
        return shown | {"requirements": "\n".join(lines)}

    def perform(self, **fields: Any) -> Done:
        changes = {name: value for name, value in fields.items() if not name.startswith(PREFIX)}
        if edits := {name.removeprefix(PREFIX): fields[name] for name in fields if name not in changes}:
            changes["properties"] = edits
        self.note(changed=list(changes))
        update_group(self.group, **FinderFieldsBody.check(changes), actor=self.actor)
        return Done(f"The {' and '.join(sorted(changes))} of {self.group.name} were saved.")
