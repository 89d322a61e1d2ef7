"""Serializer fields that take input as the protocol does: no trimming, and no guessing at a type."""

import re
from datetime import datetime, timedelta
from typing import Any, NoReturn, cast

import orjson
from django.conf import settings
from rest_framework import serializers
from rest_framework.fields import empty

from junjo.text import validation_error_in, wire_length
from junjo.times import read_time

MAX_INT32 = 2**31 - 1
MAX_EXACT_NUMBER = 2**53
MAX_JSON_DEPTH = 32
MAX_ID_LENGTH = 255


def refuse(problem: str) -> NoReturn:
    raise serializers.ValidationError(problem)


class WireField(serializers.Field):
    """With `blank_is_unset`, the game API takes "" for leaving it out, which Unity cannot do.

    Never use it where leaving the field out lets a player see or do more.
    """

    def __init__(self, *args: Any, blank_is_unset: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.blank_is_unset = blank_is_unset


class Text(WireField, serializers.CharField):
    def __init__(self, max_length: int | None = None, *, min_length: int = 1, **kwargs: Any) -> None:
        super().__init__(min_length=min_length, allow_blank=not min_length, **kwargs)
        self.max_length = max_length

    def run_validation(self, data: Any = empty) -> Any:
        if not isinstance(data, str):
            is_empty, data = self.validate_empty_values(data)
            return data if is_empty else refuse("must be a string")
        if error := validation_error_in(data):
            refuse(error)
        length = wire_length(data)
        if self.min_length and length < self.min_length:
            cure = "" if self.required else "; leave it out if there is none"
            refuse(f"must be at least {self.min_length} characters" if data else f"must not be empty{cure}")
        if self.max_length and length > self.max_length:
            refuse(f"must be at most {self.max_length} characters")
        return self.to_internal_value(data)

    def to_internal_value(self, data: str) -> Any:
        return data


class Id(Text):
    """An id that will be stored. One that is only looked up is plain `Text`."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(MAX_ID_LENGTH, **kwargs)


class UserId(Text):
    """A player's id, which may be a whole number, as Roblox has it. Any length can be looked up."""

    def __init__(self, max_length: int | None = MAX_ID_LENGTH, **kwargs: Any) -> None:
        super().__init__(max_length, **kwargs)

    def run_validation(self, data: Any = empty) -> Any:
        if type(data) in (int, float):
            # 2^53 + 1, written with a point, has already been read as 2^53.
            if abs(data) > MAX_EXACT_NUMBER - (type(data) is float):
                refuse("is a number above 2^53, so it may have been rounded; send the id as a string")
            data = str(int(data)) if data == int(data) else refuse("must be a string or a whole number")
        return super().run_validation(data)


class ActorId(UserId):
    def __init__(self) -> None:
        told = "The player who does this, for the audit log."
        super().__init__(default=None, allow_null=True, blank_is_unset=True, help_text=told)


class Reason(Text):
    def __init__(self) -> None:
        super().__init__(500, min_length=0, allow_null=True, default=None)


class Choice(WireField, serializers.ChoiceField):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str) or data not in self.choices:
            refuse(f"must be one of {', '.join(self.choices)}")
        return data


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        return data if isinstance(data, bool) else refuse("must be true or false")


class QueryFlag(Flag):
    """In any case, as C# and Python write `True`, unless the protocol wants it `exact`."""

    def __init__(self, *, exact: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.exact = exact

    def to_internal_value(self, data: Any) -> bool:
        word = data if self.exact else str(data).lower()
        return super().to_internal_value({"true": True, "false": False}.get(word))


class Integer(WireField, serializers.IntegerField):
    def __init__(self, min_value: int = -MAX_INT32 - 1, max_value: int = MAX_INT32, **kwargs: Any) -> None:
        super().__init__(min_value=min_value, max_value=max_value, **kwargs)
        self.bounds = range(min_value, max_value + 1)

    def to_internal_value(self, data: Any) -> int:
        # JSON has one kind of number, so 3.0 is the integer 3.
        whole = type(data) is int or (type(data) is float and data.is_integer())
        if not whole or int(data) not in self.bounds:
            refuse(f"must be an integer from {self.min_value} to {self.max_value}")
        return int(data)


class QueryInteger(Integer):
    def to_internal_value(self, data: Any) -> int:
        # Lua and GDScript write a whole number as 10.0.
        whole = re.fullmatch(r"(-?[0-9]{1,18})(?:\.0+)?", data)
        return super().to_internal_value(int(whole[1]) if whole else None)


class Limit(QueryInteger):
    """A page size, up to the deployment's maximum."""

    def __init__(self, default: int = 50) -> None:
        most = settings.MAX_PAGE_SIZE
        super().__init__(1, most, default=min(default, most), blank_is_unset=True)


class Timestamp(WireField, serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        moment = read_time(value) if isinstance(value, str) else None
        if moment is None:
            refuse("must be an ISO 8601 time in the years 1 to 9999, such as 2027-02-03T08:15:00Z")
        return moment


class Expiry(Timestamp):
    """When something runs out. Go and C# write an unset time as the year 1, and others as 1970."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, default=None, **kwargs)

    def to_internal_value(self, value: Any) -> datetime:
        if value == "":
            refuse("must not be empty; for no expiry send null")
        moment = super().to_internal_value(value)
        if moment.year <= 1970:
            refuse("is in 1970 or earlier, like a time that was never set; for no expiry send null")
        return moment


class Duration(Text):
    PATTERN = r"^0*([1-9][0-9]*)([smhd])$"
    SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}
    LONGEST = timedelta(days=365_000)

    def to_internal_value(self, data: str) -> Any:
        return self.parse(data)

    @classmethod
    def parse(cls, data: str) -> timedelta:
        match = re.fullmatch(cls.PATTERN, data)
        if match is None:
            refuse("must be a positive whole number and then s, m, h or d, such as 36h")
        seconds = float(match[1]) * cls.SECONDS[match[2]]
        if seconds > cls.LONGEST.total_seconds():
            refuse(f"must be at most {cls.LONGEST.days}d")
        return timedelta(seconds=seconds)


class JsonObject(serializers.DictField):
    def __init__(self, max_length: int | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.max_length = max_length

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        if not isinstance(data, dict):
            return {} if data == [] else refuse("must be a JSON object")  # Lua has one kind of empty table.
        if _nests_deeper(data, MAX_JSON_DEPTH):
            refuse(f"must be nested at most {MAX_JSON_DEPTH} levels deep")
        if self.max_length and wire_length(orjson.dumps(data).decode()) > self.max_length:
            refuse(f"must be at most {self.max_length} characters as compact JSON")
        return data


def _nests_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    children = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_nests_deeper(child, levels - 1) for child in children)


class Named(serializers.DictField):
    """A JSON object whose keys the caller names. They are taken as they are spelt."""

    def __init__(
        self, names: serializers.Field, child: serializers.Field, *, max_length: int, **kwargs: Any
    ) -> None:
        super().__init__(child=child, **kwargs)
        self.names, self.max_length = names, max_length

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        data = {} if data == [] else data  # Lua has one kind of empty table.
        if not isinstance(data, dict) or not (not self.allow_empty) <= len(data) <= self.max_length:
            refuse(f"must be a JSON object of {int(not self.allow_empty)} to {self.max_length} entries")
        values, problems = {}, {}
        for name, value in data.items():
            try:
                self.names.run_validation(name)
            except serializers.ValidationError as error:
                refuse(f"the name {name[:100]!r} {cast(list[str], error.detail)[0]}")
            try:
                values[name] = self.child.run_validation(value)
            except serializers.ValidationError as error:
                problems[name] = error.detail
        if problems:
            raise serializers.ValidationError(problems)
        return values


class Choices(Text):
    """A comma-separated list in a query. An empty one chooses everything."""

    def __init__(self, choices: list[str], **kwargs: Any) -> None:
        super().__init__(min_length=0, help_text=f"Any of {', '.join(choices)}, joined by commas.", **kwargs)
        self.choice = Choice(choices)

    def to_internal_value(self, data: str) -> Any:
        return [self.choice.to_internal_value(part.strip()) for part in data.split(",") if part.strip()]


class Many(serializers.ListField):
    """A JSON array whose length is checked before its items are."""

    def __init__(
        self, child: serializers.Field, *, max_length: int, min_length: int = 1, **kwargs: Any
    ) -> None:
        super().__init__(child=child, min_length=min_length, max_length=max_length, **kwargs)
        self.lengths = range(min_length, max_length + 1)

    def to_internal_value(self, data: Any) -> list[Any]:
        data = [] if data == {} else data  # Lua has one kind of empty table.
        if not isinstance(data, list) or len(data) not in self.lengths:
            refuse(f"must be an array of {self.min_length} to {self.max_length} items")
        return super().to_internal_value(data)
