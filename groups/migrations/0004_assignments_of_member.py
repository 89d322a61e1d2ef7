from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("groups", "0003_name_keys_and_returns"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="roleassignment",
            index=models.Index(fields=["member", "role", "expires_at"], name="assignment_of_member"),
        ),
    ]
