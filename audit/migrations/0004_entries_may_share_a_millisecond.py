from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0003_name_acting_players"),
        ("games", "0004_earlier_identities"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="auditentry",
            name="audit_one_per_millisecond",
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["group_id", "created_at"], name="audit_of_group"),
        ),
    ]
