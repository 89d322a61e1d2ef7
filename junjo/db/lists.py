"""A list as one parameter, so that a statement's text is the same however long the list is."""

from collections.abc import Iterable
from typing import Any

import orjson
from django.db import models

from junjo.db.prepared import Param


def as_list(texts: Iterable[str]) -> str:
    """The value for a `ListParam`."""
    return orjson.dumps(list(texts)).decode()


class _Texts(models.Func):
    output_field = models.TextField()
    template = "(SELECT json_array_elements_text(CAST(%(expressions)s AS json)))"

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template="(SELECT value FROM json_each(%(expressions)s))")


class ListParam(_Texts):
    """In a prepared statement: `filter(user_id__in=ListParam("users"))`."""

    def __init__(self, name: str) -> None:
        super().__init__(Param(name))


class ListValue(_Texts):
    """In any other, for a list that may be longer than SQLite has parameters."""

    def __init__(self, texts: Iterable[str]) -> None:
        super().__init__(models.Value(as_list(texts)))
