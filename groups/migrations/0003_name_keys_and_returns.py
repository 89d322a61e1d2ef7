from typing import Any

from django.db import migrations
from django.db.models import Exists, OuterRef, Subquery

from junjo.text import appearance


def fill_name_keys(apps: Any, schema_editor: Any) -> None:
    groups, last_id = apps.get_model("groups", "Group")._base_manager, ""
    while batch := list(groups.filter(id__gt=last_id).order_by("id").values_list("id", "name")[:2000]):
        with schema_editor.connection.cursor() as cursor:
            keys = [(appearance(name), group_id) for group_id, name in batch]
            cursor.executemany("UPDATE groups_group SET name_key = %s WHERE id = %s", keys)
        last_id = batch[-1][0]


def fill_returns(apps: Any, schema_editor: Any) -> None:
    """Only the log knows who left and came back, which succession goes by."""
    entries = apps.get_model("audit", "AuditEntry")._base_manager.filter(
        target_id=OuterRef("user_id"), group_id=OuterRef("group_id")
    )
    went = entries.filter(action__in=["member.left", "member.kicked", "member.banned"])
    came = entries.filter(action="member.joined").order_by("-created_at").values("created_at")
    members = apps.get_model("groups", "Member")._base_manager
    members.filter(Exists(went), status="active").update(returned_at=Subquery(came[:1]))


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial"), ("groups", "0002_guild_rules")]

    operations = [
        migrations.RunPython(fill_name_keys, migrations.RunPython.noop),
        migrations.RunPython(fill_returns, migrations.RunPython.noop),
    ]
