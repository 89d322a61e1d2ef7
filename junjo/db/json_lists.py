"""A list as one JSON parameter, so that a statement's text does not depend on the list's length."""

from typing import Any

from django.db import models

# A JSON array as a table with the column `value`.
JSON_ELEMENTS = {"sqlite": "json_each({})", "postgresql": "json_array_elements_text({}::json)"}


class JsonTexts(models.Func):
    """For `field__in`: the texts in a JSON array."""

    output_field = models.TextField()

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **context: Any) -> Any:
        array, params = compiler.compile(self.get_source_expressions()[0])
        return f"(SELECT value FROM {JSON_ELEMENTS[connection.vendor].format(array)})", params
