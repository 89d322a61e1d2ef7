from datetime import UTC, datetime
from typing import Any

from django.db import migrations, models

import junjo.db.fields


def count_every_group_again(apps: Any, schema_editor: Any) -> None:
    apps.get_model("analytics", "GroupTally").objects.update(counted_change=datetime(1970, 1, 1, tzinfo=UTC))
    apps.get_model("analytics", "TallyMarks").objects.update(groups_counted_at=None)


class Migration(migrations.Migration):
    dependencies = [("analytics", "0001_initial")]

    operations = [
        migrations.RemoveIndex(model_name="grouptally", name="group_tally_summary"),
        migrations.AddField(
            model_name="grouptally", name="ceilings", field=junjo.db.fields.JsonTextField(default=list)
        ),
        migrations.AddIndex(
            model_name="grouptally",
            index=models.Index(fields=["game", "group", "counted_change"], name="group_tally_counted"),
        ),
        migrations.AddIndex(
            model_name="grouptally",
            index=models.Index(
                fields=["game", "settled_in", "size", "group", "ceilings"], name="group_tally_sizes"
            ),
        ),
        migrations.RunPython(count_every_group_again, migrations.RunPython.noop),
    ]
