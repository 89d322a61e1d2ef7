"""A group's properties: the values on its own row, and the entries by which the finder looks them up."""

from enum import StrEnum
from typing import Any

import orjson
from django.db import models
from django.db.models import Q
from django.db.models.expressions import Col

from games.models import Game
from groups.models.policies import KindPolicy
from junjo.db.fields import ExactTextField, JsonTextField

PropertyValue = str | int | float | bool


class PropertyType(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    BOOLEAN = "boolean"


TYPE_OF = {
    str: PropertyType.TEXT,
    int: PropertyType.NUMBER,
    float: PropertyType.NUMBER,
    bool: PropertyType.BOOLEAN,
}


class StoredProperties(dict[str, PropertyValue]):
    """All of a group's values. Those that its kind no longer declares are kept, but are not `shown`."""

    __slots__ = ("shown",)

    def __init__(self, values: dict[str, PropertyValue], declared_types: dict[str, str]) -> None:
        self.update(values)
        self.shown: dict[str, PropertyValue] = {}
        for name, value in values.items():
            if declared_types.get(name) == TYPE_OF[type(value)]:
                self.shown[name] = value


class _WithDeclaredTypes(Col):
    def select_format(self, compiler: Any, sql: str, params: Any) -> Any:
        group = compiler.quote_name_unless_alias(self.alias)
        declared = (
            f"SELECT kp.property_types FROM {KindPolicy._meta.db_table} kp"
            f" WHERE kp.game_id = {group}.game_id AND kp.kind = {group}.kind"
        )
        pair = f"'[' || {sql} || ',' || COALESCE(({declared}), '{{}}') || ']'"
        return f"CASE WHEN {sql} IS NOT NULL THEN {pair} END", params


class PropertiesField(JsonTextField):
    """It is selected together with what the kind's policy declares.

    So however a group is read, a property is hidden from the moment that the policy drops it, with no second
    query and no change to the groups.
    """

    def get_col(self, alias: str, output_field: Any = None) -> Col:
        return _WithDeclaredTypes(alias, self, output_field)

    def from_db_value(self, value: str | None, *_: Any) -> StoredProperties | None:
        return None if value is None else StoredProperties(*orjson.loads(value))


class PropertyEntry(models.Model):
    """One stored value of one group, in the forms in which it is compared."""

    group = models.ForeignKey("Group", models.CASCADE, related_name="property_entries", db_index=False)
    # The group's game again, so that the finder reads the values in order from an index.
    game = models.ForeignKey(Game, models.CASCADE, related_name="+", db_index=False)
    name = ExactTextField()
    # From `groups.rules.properties.key_of`.
    key = ExactTextField()
    # For a text, as `NameKeys` has them.
    scripts = ExactTextField(null=True)
    skeleton = ExactTextField(null=True)
    folded_skeleton = ExactTextField(null=True)

    class Meta:
        verbose_name_plural = "property entries"
        constraints = [models.UniqueConstraint(fields=["group", "name"], name="property_unique_name")]
        indexes = [
            models.Index(fields=["game", "name", "key", "group"], name="property_by_key"),
            models.Index(
                fields=["skeleton", "game", "name"],
                name="property_by_skeleton",
                condition=Q(skeleton__isnull=False),
            ),
            models.Index(
                fields=["folded_skeleton", "game", "name"],
                name="property_by_folded_skeleton",
                condition=Q(folded_skeleton__isnull=False),
            ),
        ]
