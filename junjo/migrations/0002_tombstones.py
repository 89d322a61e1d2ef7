from django.db import migrations, models

import junjo.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("junjo", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Tombstone",
            fields=[
                ("row_id", junjo.db.fields.ExactTextField(primary_key=True, serialize=False)),
                ("table", junjo.db.fields.ExactTextField()),
                ("game_id", junjo.db.fields.ExactTextField()),
                ("owner_id", junjo.db.fields.ExactTextField()),
                ("listed_at", models.DateTimeField()),
                ("deleted_at", models.DateTimeField(db_index=True)),
            ],
        ),
    ]
