from django.apps import apps
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from events.models import Event
from events.types import is_wanted


def count_queries(action):
    with CaptureQueriesContext(connection) as captured:
        action()
    return len(captured)


def events_of(group, *types):
    """As a listener who has asked for these types, or for none, would get them."""
    events = Event.objects.filter(group_id=group).order_by("number")
    return [event.body for event in events if is_wanted(event.type, types)]


def every_row(models=None):
    """The tables of these models, or the whole database, as (table, row) pairs."""
    with connection.cursor() as cursor:
        for model in models or apps.get_models(include_auto_created=True):
            key = ", ".join(f'"{field.column}"' for field in model._meta.pk_fields)
            cursor.execute(f'SELECT * FROM "{model._meta.db_table}" ORDER BY {key}')
            yield from [(model._meta.db_table, row) for row in cursor.fetchall()]


def delete_every_row():
    """After a test that commits. Django's `flush` is much slower, and also remakes the permissions."""
    kept = {"auth_permission", "django_content_type"}
    with transaction.atomic(), connection.cursor() as cursor:
        for table in set(connection.introspection.django_table_names(only_existing=True)) - kept:
            cursor.execute(f'DELETE FROM "{table}"')


def tables_holding(text):
    return sorted({table for table, row in every_row() if any(text in str(value) for value in row)})
