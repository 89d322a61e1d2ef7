"""A list as one JSON parameter, so that a statement's text does not depend on the list's length."""

from collections.abc import Iterable
from typing import Any

import orjson
from django.db import models

# A JSON array as a table with the column `value`.
JSON_ELEMENTS = {"sqlite": "json_each({})", "postgresql": "json_array_elements_text({}::json)"}


class JsonTexts(models.Func):
    """For `field__in`: the texts in a JSON array."""

    output_field = models.TextField()

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        array, params = compiler.compile(self.get_source_expressions()[0])
        return f"(SELECT value FROM {JSON_ELEMENTS[connection.vendor].format(array)})", params


def as_json_list(texts: Iterable[str]) -> str:
    """The value for a `JsonTexts(Param(...))`."""
    return orjson.dumps(list(texts)).decode()


def json_texts(texts: Iterable[str]) -> JsonTexts:
    """For a statement that is not prepared, and a list that may be longer than SQLite has parameters."""
    return JsonTexts(models.Value(as_json_list(texts)))
