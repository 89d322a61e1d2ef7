from typing import Any

from django.db import migrations, models
from django.db.models.functions import Lower

import junjo.db.fields
from junjo.text import fold


def fold_user_ids(apps: Any, schema_editor: Any) -> None:
    """The database folds the ASCII ids, which are nearly all, and Python the rest."""
    players = apps.get_model("games", "Player").objects.using(schema_editor.connection.alias)
    players.update(folded_user_id=Lower("user_id"))
    ids = players.values_list("id", "user_id", "folded_user_id").iterator()
    others = [
        players.model(id=id, folded_user_id=fold(text)) for id, text, lower in ids if fold(text) != lower
    ]
    players.bulk_update(others, ["folded_user_id"], batch_size=300)


class Migration(migrations.Migration):
    dependencies = [("games", "0001_initial")]

    operations = [
        migrations.AddField("game", "deleted_at", models.DateTimeField(editable=False, null=True)),
        migrations.AddField(
            "player", "folded_user_id", junjo.db.fields.FoldedCopyField(default="", of="user_id")
        ),
        migrations.RunPython(fold_user_ids, migrations.RunPython.noop),
    ]
