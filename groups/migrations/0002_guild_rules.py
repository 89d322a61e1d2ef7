import django.db.models.deletion
from django.db import migrations, models

import groups.models.groups
import junjo.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("games", "0004_earlier_identities"),
        ("groups", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Counter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", junjo.db.fields.ExactTextField()),
                ("name", junjo.db.fields.ExactTextField()),
                ("value", models.PositiveBigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Departure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", junjo.db.fields.ExactTextField()),
                ("left_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="KindPolicy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", junjo.db.fields.ExactTextField()),
                ("rules", junjo.db.fields.JsonTextField()),
                ("updated_at", models.DateTimeField()),
            ],
            options={
                "verbose_name_plural": "kind policies",
            },
        ),
        migrations.AddField(
            model_name="group",
            name="deleted_by_owner",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="group",
            name="founder_role_id",
            field=junjo.db.fields.ExactTextField(null=True),
        ),
        migrations.AddField(
            model_name="group",
            name="is_gone",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="group",
            name="name_key",
            field=groups.models.groups.NameKeyField(db_default="", default="", editable=False),
        ),
        migrations.AddField(
            model_name="group",
            name="owner_user_id",
            field=junjo.db.fields.ExactTextField(null=True),
        ),
        migrations.AddField(
            model_name="group",
            name="version",
            field=models.BigIntegerField(db_default=1, default=1),
        ),
        migrations.AddField(
            model_name="invitation",
            name="created_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="games.player",
            ),
        ),
        migrations.AddField(
            model_name="member",
            name="banned_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="games.player",
            ),
        ),
        migrations.AddField(
            model_name="member",
            name="returned_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="member",
            name="version",
            field=models.BigIntegerField(db_default=1, default=1),
        ),
        migrations.AddField(
            model_name="override",
            name="expires_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="roleassignment",
            name="expires_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddIndex(
            model_name="group",
            index=models.Index(fields=["game", "kind", "name_key"], name="group_by_name_key"),
        ),
        migrations.AddIndex(
            model_name="group",
            index=models.Index(condition=models.Q(("is_gone", True)), fields=["id"], name="group_gone"),
        ),
        migrations.AddIndex(
            model_name="invitation",
            index=models.Index(
                condition=models.Q(("created_by__isnull", False)),
                fields=["created_by"],
                name="invitation_of_maker",
            ),
        ),
        migrations.AddIndex(
            model_name="member",
            index=models.Index(
                condition=models.Q(("banned_by__isnull", False)),
                fields=["banned_by"],
                name="member_banned_by",
            ),
        ),
        migrations.AddIndex(
            model_name="override",
            index=models.Index(
                condition=models.Q(("expires_at__isnull", False)),
                fields=["expires_at"],
                name="override_expiring",
            ),
        ),
        migrations.AddIndex(
            model_name="roleassignment",
            index=models.Index(
                condition=models.Q(("expires_at__isnull", False)),
                fields=["expires_at"],
                name="assignment_expiring",
            ),
        ),
        migrations.AddField(
            model_name="counter",
            name="game",
            field=models.ForeignKey(
                db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="games.game"
            ),
        ),
        migrations.AddField(
            model_name="counter",
            name="group",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="counters",
                to="groups.group",
            ),
        ),
        migrations.AddField(
            model_name="departure",
            name="player",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="departures",
                to="games.player",
            ),
        ),
        migrations.AddField(
            model_name="kindpolicy",
            name="game",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="kind_policies",
                to="games.game",
            ),
        ),
        migrations.AddIndex(
            model_name="counter",
            index=models.Index(fields=["game", "name", "-value", "group"], name="counter_ranking"),
        ),
        migrations.AddIndex(
            model_name="counter",
            index=models.Index(
                fields=["game", "name", "kind", "-value", "group"], name="counter_ranking_of_kind"
            ),
        ),
        migrations.AddConstraint(
            model_name="counter",
            constraint=models.UniqueConstraint(fields=("group", "name"), name="counter_unique_name"),
        ),
        migrations.AddConstraint(
            model_name="departure",
            constraint=models.UniqueConstraint(fields=("player", "kind"), name="departure_unique_kind"),
        ),
        migrations.AddConstraint(
            model_name="kindpolicy",
            constraint=models.UniqueConstraint(fields=("game", "kind"), name="policy_unique_kind"),
        ),
    ]
