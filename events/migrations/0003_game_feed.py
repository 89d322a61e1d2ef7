from django.db import migrations, models

import junjo.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0002_webhook_health"),
    ]

    operations = [
        migrations.CreateModel(
            name="FeedMarks",
            fields=[
                ("game_id", junjo.db.fields.ExactTextField(primary_key=True, serialize=False)),
                ("last_position", models.BigIntegerField(default=0)),
                ("pruned_through", models.BigIntegerField(default=0)),
            ],
            options={
                "verbose_name_plural": "feed marks",
            },
        ),
        migrations.AddField(
            model_name="event",
            name="position",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                condition=models.Q(("position", None)), fields=["game_id", "id"], name="event_by_id"
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                condition=models.Q(("position__isnull", False)),
                fields=["game_id", "position"],
                name="event_by_position",
            ),
        ),
    ]
