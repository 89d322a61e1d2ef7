from django.db import migrations

import junjo.db.fields


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="auditentry",
            name="actor_name",
            field=junjo.db.fields.ExactTextField(null=True),
        ),
        migrations.AddField(
            model_name="auditentry",
            name="actor_type",
            field=junjo.db.fields.ExactTextField(
                choices=[
                    ("player", "Player"),
                    ("key", "Key"),
                    ("admin", "Admin"),
                    ("operator", "Operator"),
                    ("system", "System"),
                ],
                null=True,
            ),
        ),
    ]
