"""An earlier importer made a player's row id from their internal id, so erasure left that id behind.

Seals fix the row ids in audit entries for good. This is therefore done before the first seal, or not at all.
"""

from collections.abc import Iterator
from typing import Any

from django.db import migrations

from junjo.db.fields import new_id

BATCH_SIZE = 2000
# These hold players' row ids in ways that no foreign key shows. No release with that importer had them.
TOO_LATE_WITH = ["audit.Chain", "chat.Thread", "moderation.Report"]


def columns_holding(field: Any) -> Iterator[tuple[str, str]]:
    """Its own, and those of the foreign keys that lead to it, a studio's own included."""
    yield field.model._meta.db_table, field.column
    for relation in field.model._meta.get_fields(include_hidden=True):
        is_reverse_key = relation.auto_created and not relation.concrete and not relation.many_to_many
        if is_reverse_key and relation.field.target_field == field:
            yield from columns_holding(relation.field)


def give_new_ids(apps: Any, schema_editor: Any) -> None:
    connection, quote = schema_editor.connection, schema_editor.quote_name
    player = apps.get_model("games.Player")
    imported = player.objects.filter(id__contains=".").order_by("id").values_list("id", flat=True)
    if not imported.exists() or any(apps.get_model(label).objects.exists() for label in TOO_LATE_WITH):
        return
    text = 'text COLLATE "C"' if connection.vendor == "postgresql" else "text"
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE new_ids (old_id {text} PRIMARY KEY, new_id {text})")
        # In order, since friend suggestions break ties by these ids.
        last_id = ""
        while batch := list(imported.filter(id__gt=last_id)[:BATCH_SIZE]):
            cursor.executemany("INSERT INTO new_ids VALUES (%s, %s)", [(id_, new_id()) for id_ in batch])
            last_id = batch[-1]
        cursor.execute("ANALYZE new_ids")
        tombstones = apps.get_model("junjo.Tombstone")._meta.db_table, "owner_id"
        for names in [*columns_holding(player._meta.pk), tombstones]:
            table, column = map(quote, names)
            cursor.execute(f"""
                UPDATE {table} SET {column} = (SELECT new_id FROM new_ids WHERE old_id = {table}.{column})
                WHERE {column} IN (SELECT old_id FROM new_ids)
            """)
        cursor.execute("DROP TABLE new_ids")


class Migration(migrations.Migration):
    dependencies = [
        ("analytics", "0001_initial"),
        ("audit", "0006_queue_for_sealing"),
        ("chat", "0001_initial"),
        ("friends", "0001_initial"),
        ("groups", "0017_finder"),
        ("junjo", "0003_jobs"),
        ("moderation", "0001_initial"),
        ("players", "0002_profiles"),
    ]
    operations = [migrations.RunPython(give_new_ids, migrations.RunPython.noop)]
