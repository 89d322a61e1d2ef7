import django.db.models.deletion
from django.db import migrations, models

import junjo.clock
import junjo.db.fields
import players.models.tokens


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("games", "0004_earlier_identities"),
    ]

    operations = [
        migrations.CreateModel(
            name="PlayerSettings",
            fields=[
                (
                    "game",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="player_settings",
                        serialize=False,
                        to="games.game",
                    ),
                ),
                ("requests_per_minute", models.PositiveIntegerField(default=300)),
                ("writes_per_day", models.PositiveIntegerField(default=2000)),
                ("sign_ins_per_minute", models.PositiveIntegerField(default=60)),
                ("new_guests_per_hour", models.PositiveIntegerField(default=20)),
            ],
        ),
        migrations.CreateModel(
            name="TokenState",
            fields=[
                (
                    "player",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="token_state",
                        serialize=False,
                        to="games.player",
                    ),
                ),
                ("generation", junjo.db.fields.ExactTextField(default=players.models.tokens.new_generation)),
                ("created_at", models.DateTimeField(default=junjo.clock.now)),
                (
                    "ended_at",
                    models.DateTimeField(
                        help_text="When the player was last signed out everywhere.", null=True
                    ),
                ),
                (
                    "write_day",
                    models.PositiveIntegerField(default=0, help_text="In whole days since 1970, in UTC."),
                ),
                ("write_count", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="SignInProvider",
            fields=[
                (
                    "id",
                    junjo.db.fields.ExactTextField(
                        default=junjo.db.fields.new_id, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("name", junjo.db.fields.ExactTextField()),
                ("guests", models.BooleanField(default=False)),
                ("issuer", junjo.db.fields.ExactTextField(null=True)),
                ("audience", junjo.db.fields.ExactTextField(null=True)),
                ("jwks_url", models.TextField(null=True)),
                ("secret", models.TextField(null=True)),
                ("user_id_claim", models.TextField(default="sub")),
                ("user_id_prefix", junjo.db.fields.ExactTextField(default="")),
                ("display_name_claim", models.TextField(null=True)),
                ("required_claims", junjo.db.fields.JsonTextField(default=dict)),
                (
                    "game",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sign_in_providers",
                        to="games.game",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("game", "name"), name="provider_unique_name"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("guests", True), ("issuer", None), ("jwks_url", None), ("secret", None)
                            ),
                            models.Q(
                                ("guests", False),
                                ("issuer__isnull", False),
                                ("jwks_url__isnull", False),
                                ("secret", None),
                            ),
                            models.Q(
                                ("guests", False),
                                ("issuer__isnull", False),
                                ("jwks_url", None),
                                ("secret__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="provider_has_one_source_of_keys",
                    ),
                ],
            },
        ),
    ]
