from django.db import migrations

NAME_PLAYERS = """
    UPDATE audit_auditentry
    SET actor_type = 'player', actor_name = (SELECT user_id FROM games_player WHERE id = actor_id)
    WHERE actor_id IS NOT NULL
"""


class Migration(migrations.Migration):
    dependencies = [("audit", "0002_actors")]

    operations = [migrations.RunSQL(NAME_PLAYERS, migrations.RunSQL.noop)]
