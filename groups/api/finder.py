"""The input of the finder: what a policy declares, what a group is given, and what a list is asked."""

from typing import Any

from rest_framework import serializers

from groups.models.properties import PropertyType
from groups.queries.browsing import GROUP_SORTS
from groups.queries.criteria import MAX_CONDITIONS
from groups.rules.properties import MAX_PROPERTIES, MAX_TEXT_LENGTH
from groups.rules.requirements import MAX_REQUIREMENTS
from junjo.http import fields
from junjo.http.inputs import Body, Query
from junjo.text import camel_case, wire_length

MAX_CHOICES = 200
MAX_NAME_LENGTH = 64


class PropertyName(fields.Text):
    def to_internal_value(self, data: str) -> str:
        if not data.replace("_", "a").replace("-", "a").isalnum() or data.startswith("-"):
            fields.refuse("must be letters, digits, _ and -, and must not begin with -")
        if data in GROUP_SORTS:
            fields.refuse("is one that the finder already has for every group")
        return data


class PropertyRuleBody(Body):
    strict = True

    type = fields.Choice(list(map(str, PropertyType)))
    max_length = fields.Integer(1, MAX_TEXT_LENGTH, required=False)
    choices = fields.Many(fields.Text(MAX_TEXT_LENGTH), max_length=MAX_CHOICES, required=False)
    unique = fields.Flag(required=False, help_text="No two live groups of the kind may share a value.")
    editable = fields.Flag(required=False, help_text="A player with `junjo.edit` may set it.")

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        rule = {camel_case(name): value for name, value in given.items()}
        problems = {}
        if rule["type"] != PropertyType.TEXT:
            problems = {name: "is only for a text" for name in ("maxLength", "choices") if name in rule}
        elif any(
            wire_length(one) > rule.get("maxLength", MAX_TEXT_LENGTH) for one in rule.get("choices", ())
        ):
            problems["choices"] = "holds one that is longer than maxLength"
        if rule["type"] == PropertyType.BOOLEAN and rule.get("unique"):
            problems["unique"] = "is only for a text or a number"
        if problems:
            raise serializers.ValidationError(problems)
        return rule


class Number(serializers.FloatField):
    """As it was sent, so that a whole number stays one."""

    def to_internal_value(self, data: Any) -> Any:
        if type(data) not in (int, float) or abs(data) > fields.MAX_EXACT_NUMBER:
            fields.refuse("must be a number from -2^53 to 2^53")
        return data


class PropertyValueField(serializers.JSONField):
    """Whether it fits the property is known only once the policy has been read."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str):
            return fields.Text(MAX_TEXT_LENGTH, min_length=0).run_validation(data)
        if isinstance(data, dict | list):
            fields.refuse("must be a string, a number, true, false or null")
        return data if isinstance(data, bool) else Number().to_internal_value(data)


def declared_properties_field() -> fields.Named:
    return fields.Named(
        PropertyName(MAX_NAME_LENGTH),
        PropertyRuleBody(),
        max_length=MAX_PROPERTIES,
        required=False,
        allow_null=True,
        help_text="What groups of the kind can be found by. Left out, they stay as they are.",
    )


class FinderFieldsBody(Body):
    properties = fields.Named(
        fields.Text(MAX_NAME_LENGTH),
        PropertyValueField(allow_null=True),
        max_length=MAX_PROPERTIES,
        required=False,
        help_text="Those that the kind's policy declares. They are merged, and null removes one.",
    )
    requirements = fields.Named(
        fields.Text(MAX_NAME_LENGTH),
        Number(allow_null=True),
        max_length=MAX_REQUIREMENTS,
        required=False,
        allow_null=True,
        help_text="The least value of each of a joiner's profile properties. They are replaced whole.",
    )


class FinderQuery(Query):
    where = fields.Many(
        fields.Text(MAX_NAME_LENGTH + 2 + MAX_TEXT_LENGTH),
        max_length=MAX_CONDITIONS,
        required=False,
        help_text="A condition on a property or on `memberCount`, such as `lang:de` or `level>=5`.",
    )
    sort = fields.Text(
        MAX_NAME_LENGTH + 1,
        required=False,
        blank_is_unset=True,
        help_text="`name`, `memberCount`, `createdAt` or a number property. A leading `-` reverses it.",
    )
    joinable_by = fields.Text(
        fields.MAX_ID_LENGTH,
        required=False,
        help_text="Only groups that this player could join or ask to join.",
    )
