"""What a group asks of a player's profile. The one rule is spelt for a group in hand, and for a query."""

from collections.abc import Mapping
from typing import Any

from django.db import models

from groups.models import Group
from junjo.db.prepared import Param, Prepared
from junjo.errors import RequirementNotMet
from players.models import Profile

MAX_REQUIREMENTS = 16

_PROFILE = Prepared(Profile.objects.filter(game_id=Param("game"), user_id=Param("user")).only("properties"))


def profile_numbers(game_id: str, user_id: str) -> Mapping[str, float]:
    """The profile's number properties. A requirement takes any other for 0."""
    profile = _PROFILE.first(game=game_id, user=user_id)
    values = profile.properties if profile else {}
    return {name: value for name, value in values.items() if type(value) in (int, float)}


def check_requirements(group: Group, user_id: str) -> None:
    if group.requirements:
        numbers = profile_numbers(group.game_id, user_id)
        for name, least in group.requirements.items():
            if numbers.get(name, 0) < least:
                raise RequirementNotMet(name, f"the group takes only players whose {name} is {least} or more")


class MeetsRequirements(models.Func):
    """Of a group. `numbers` is an expression for `profile_numbers` as JSON."""

    output_field = models.BooleanField()
    TEMPLATES = {
        "sqlite": (
            "NOT EXISTS (SELECT 1 FROM json_each({required}) AS required WHERE required.value > COALESCE("
            "(SELECT held.value FROM json_each({numbers}) AS held WHERE held.key = required.key), 0))"
        ),
        "postgresql": (
            "NOT EXISTS (SELECT 1 FROM json_each_text({required}::json) AS required"
            " WHERE required.value::numeric > COALESCE(({numbers}::json ->> required.key)::numeric, 0))"
        ),
    }

    def __init__(self, numbers: Any) -> None:
        super().__init__(models.F("requirements"), numbers)

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        (required, _), (numbers, params) = map(compiler.compile, self.get_source_expressions())
        return self.TEMPLATES[connection.vendor].format(required=required, numbers=numbers), params
