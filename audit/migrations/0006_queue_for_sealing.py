"""Triggers queue each new entry for sealing, and the entries that exist become their chains' backlogs.

No entry is read or written but the first of each game. On SQLite a later migration that copies one of
these tables drops its trigger, and must make it again.
"""

from typing import Any

from django.db import migrations

QUEUED = {
    "audit_auditentry": "'game:' || NEW.game_id, NEW.created_at",
    "audit_operation": "'operations', NEW.\"timestamp\"",
}
INSERT = "INSERT INTO audit_unsealedentry (log, at, entry_id) VALUES ({values}, NEW.id);"
TRIGGER = "CREATE TRIGGER {table}_queue AFTER INSERT ON {table} FOR EACH ROW"
CREATE = {
    "sqlite": [f"{TRIGGER} BEGIN {INSERT} END"],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION {table}_queue() RETURNS trigger LANGUAGE plpgsql"
        f" AS $$ BEGIN {INSERT} RETURN NULL; END $$",
        f"{TRIGGER} EXECUTE FUNCTION {{table}}_queue()",
    ],
}
DROP = {"sqlite": ["DROP TRIGGER {table}_queue"], "postgresql": ["DROP FUNCTION {table}_queue CASCADE"]}


def run(statements: dict[str, list[str]], editor: Any) -> None:
    for table, values in QUEUED.items():
        for statement in statements[editor.connection.vendor]:
            editor.execute(statement.format(table=table, values=values), params=None)


def start_queueing(apps: Any, editor: Any) -> None:
    run(CREATE, editor)
    chains = apps.get_model("audit", "Chain").objects
    game_ids = apps.get_model("audit", "AuditEntry").objects.order_by("game_id").values_list("game_id")
    logs, last = [], ("",)
    while last := game_ids.filter(game_id__gt=last[0]).first():
        logs.append(f"game:{last[0]}")
    if apps.get_model("audit", "Operation").objects.exists():
        logs.append("operations")
    for log in logs:
        chains.update_or_create(log=log, defaults={"has_backlog": True})


def stop_queueing(apps: Any, editor: Any) -> None:
    run(DROP, editor)


class Migration(migrations.Migration):
    dependencies = [("audit", "0005_seals")]

    operations = [migrations.RunPython(start_queueing, stop_queueing)]
