import django.db.models.deletion
from django.db import migrations, models

import junjo.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("games", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="OperationCounter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_number", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Operation",
            fields=[
                (
                    "id",
                    junjo.db.fields.ExactTextField(
                        default=junjo.db.fields.new_id, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("number", models.BigIntegerField(unique=True)),
                ("game_id", junjo.db.fields.ExactTextField(null=True)),
                ("action", junjo.db.fields.ExactTextField()),
                ("actor", junjo.db.fields.ExactTextField()),
                ("reported_by", junjo.db.fields.ExactTextField(null=True)),
                ("target_type", junjo.db.fields.ExactTextField()),
                ("target_name", junjo.db.fields.ExactTextField()),
                ("details", junjo.db.fields.JsonTextField(null=True)),
                (
                    "status",
                    junjo.db.fields.ExactTextField(choices=[("success", "Success"), ("failure", "Failure")]),
                ),
                ("error_message", models.TextField(null=True)),
                ("timestamp", models.DateTimeField()),
            ],
            options={
                "indexes": [
                    models.Index(fields=["timestamp", "number"], name="operation_recent"),
                    models.Index(fields=["game_id", "timestamp", "number"], name="operation_of_game"),
                    models.Index(fields=["action", "timestamp", "number"], name="operation_of_action"),
                    models.Index(fields=["actor", "timestamp", "number"], name="operation_of_actor"),
                    models.Index(fields=["target_name", "timestamp", "number"], name="operation_of_target"),
                    models.Index(fields=["status", "timestamp", "number"], name="operation_of_status"),
                    models.Index(
                        fields=["game_id", "action", "actor", "status", "target_type", "timestamp"],
                        name="operation_tally",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    junjo.db.fields.ExactTextField(
                        default=junjo.db.fields.new_id, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("game_id", junjo.db.fields.ExactTextField()),
                ("group_id", junjo.db.fields.ExactTextField(null=True)),
                ("action", junjo.db.fields.ExactTextField()),
                ("actor_user_id", junjo.db.fields.ExactTextField(null=True)),
                ("target_id", junjo.db.fields.ExactTextField(null=True)),
                ("payload", junjo.db.fields.JsonTextField()),
                ("created_at", models.DateTimeField()),
                (
                    "actor",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="games.player",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "audit entries",
                "indexes": [
                    models.Index(fields=["created_at"], name="audit_recent"),
                    models.Index(fields=["game_id", "created_at"], name="audit_of_game"),
                    models.Index(fields=["game_id", "action", "created_at"], name="audit_of_action"),
                    models.Index(
                        condition=models.Q(("actor__isnull", False)),
                        fields=["actor", "created_at"],
                        name="audit_of_player",
                    ),
                    models.Index(fields=["target_id", "created_at"], name="audit_of_target"),
                    models.Index(
                        condition=models.Q(("actor_user_id__isnull", False)),
                        fields=["actor_user_id", "created_at"],
                        name="audit_of_actor",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("group_id", "created_at"), name="audit_one_per_millisecond"
                    )
                ],
            },
        ),
    ]
