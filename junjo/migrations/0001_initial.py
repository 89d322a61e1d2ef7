from django.db import migrations, models

import junjo.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Allowance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", junjo.db.fields.ExactTextField(unique=True)),
                (
                    "full_at",
                    models.FloatField(
                        db_index=True, help_text="Unix time at which the bucket is full again."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TaskLease",
            fields=[
                ("name", junjo.db.fields.ExactTextField(primary_key=True, serialize=False)),
                ("due_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Use",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", junjo.db.fields.ExactTextField()),
                ("at", models.DateTimeField()),
                ("forget_at", models.DateTimeField(db_index=True)),
            ],
            options={
                "indexes": [models.Index(fields=["key", "at"], name="use_of_key")],
            },
        ),
    ]
