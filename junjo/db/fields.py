"""Columns that behave alike on SQLite and PostgreSQL."""

from typing import Any

import orjson
from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper
from uuid_utils import uuid7

from junjo.names.folding import fold


def new_id() -> str:
    return str(uuid7())


class ExactTextField(models.TextField):
    """Text that compares and sorts by code point, whatever the database's locale."""

    def db_type(self, connection: BaseDatabaseWrapper) -> str:
        # Under this spelling Django adds no second index for LIKE, which "C" has no need of.
        return "character varying" if connection.vendor == "postgresql" else "text"

    def db_parameters(self, connection: BaseDatabaseWrapper) -> Any:
        collation = "C" if connection.vendor == "postgresql" else None
        return {**super().db_parameters(connection), "collation": collation}


class FoldedCopyField(ExactTextField):
    """Another column's text as it is searched. `save` and `bulk_create` fill it in; `update` does not."""

    def __init__(self, *, of: str, **kwargs: Any) -> None:
        self.source = of
        super().__init__(**kwargs)

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, {**kwargs, "of": self.source}

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        setattr(model_instance, self.attname, folded := fold(getattr(model_instance, self.source)))
        return folded


class JsonTextField(models.Field):
    """JSON kept as it was given. PostgreSQL's jsonb would reorder keys and rewrite numbers."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else orjson.dumps(value).decode()

    def from_db_value(self, value: str | None, *_: Any) -> Any:
        return None if value is None else orjson.loads(value)

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)


class Identified(models.Model):
    """A row whose id appears on the wire: a time-ordered UUID.

    Ids are opaque there, so they are text here too. A malformed one is simply not found, and none
    is ever parsed or formatted.
    """

    id = ExactTextField(primary_key=True, default=new_id, editable=False)

    class Meta:
        abstract = True
