from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("moderation", "0001_initial")]

    operations = [
        migrations.AddIndex(
            model_name="report",
            index=models.Index(
                condition=models.Q(("resolved_at__isnull", False)),
                fields=["game", "target_id", "resolved_at", "created_at", "id"],
                name="report_closed_by_target",
            ),
        ),
    ]
