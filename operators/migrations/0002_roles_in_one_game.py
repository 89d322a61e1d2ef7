import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("games", "0002_deleted_games_and_player_search"),
        ("operators", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="operator",
            name="role",
            field=models.CharField(
                blank=True,
                choices=[("viewer", "Viewer"), ("moderator", "Moderator"), ("owner", "Owner")],
                default="viewer",
                max_length=16,
            ),
        ),
        migrations.CreateModel(
            name="GameRole",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[("viewer", "Viewer"), ("moderator", "Moderator"), ("owner", "Owner")],
                        max_length=16,
                    ),
                ),
                (
                    "game",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="games.game"
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="game_roles",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("operator", "game"), name="operator_one_role_a_game")
                ],
            },
        ),
    ]
