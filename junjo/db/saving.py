from typing import Any

from django.db import models


def save_fields(row: models.Model, **values: Any) -> None:
    """Set these attributes and write just them. Unlike `save`, it is no error if the row has gone."""
    for name, value in values.items():
        setattr(row, name, value)
    type(row)._base_manager.filter(pk=row.pk).update(**values)
