import django.db.models.deletion
from django.db import migrations, models

import junjo.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("games", "0003_key_names_expiry_and_use"),
    ]

    operations = [
        migrations.CreateModel(
            name="EarlierIdentity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("junjo_user_id", junjo.db.fields.ExactTextField(db_index=True)),
                ("until", models.DateTimeField()),
                (
                    "player",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="earlier_identities",
                        to="games.player",
                    ),
                ),
            ],
        ),
    ]
