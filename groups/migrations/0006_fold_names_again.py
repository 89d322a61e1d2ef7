from typing import Any

from django.db import migrations
from django.db.models.functions import Length

from junjo.db.backfill import backfill
from junjo.db.batches import ByteLength
from junjo.names.folding import fold
from junjo.names.lookalikes import NameKeys, name_keys


def fill_name_keys(apps: Any, schema_editor: Any) -> None:
    backfill(
        apps.get_model("groups", "Group")._base_manager.all(),
        ["folded_name", *NameKeys._fields],
        source="name",
        compute=lambda name: [fold(name), *name_keys(name)],
    )


def fold_user_ids(apps: Any, schema_editor: Any) -> None:
    """An id in ASCII folds as it did."""
    for model in (apps.get_model("games", "Player"), apps.get_model("groups", "Member")):
        beyond_ascii = model._base_manager.alias(size=ByteLength("user_id")).filter(
            size__gt=Length("user_id")
        )
        backfill(beyond_ascii, ["folded_user_id"], source="user_id", compute=lambda user_id: [fold(user_id)])


class Migration(migrations.Migration):
    dependencies = [("games", "0002_deleted_games_and_player_search"), ("groups", "0005_name_search")]

    operations = [
        migrations.RunPython(fill_name_keys, migrations.RunPython.noop),
        migrations.RunPython(fold_user_ids, migrations.RunPython.noop),
    ]
