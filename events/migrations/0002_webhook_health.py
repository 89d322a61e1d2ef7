from typing import Any

from django.db import migrations, models


def carry_over(apps: Any, schema_editor: Any) -> None:
    """Retries were hours apart, and 25 failures disabled an endpoint however quickly they came."""
    waiting = apps.get_model("events", "Delivery").objects.filter(
        next_attempt_at__isnull=False, attempts__gt=0
    )
    waiting.update(next_attempt_at=models.F("created_at"))
    endpoints = apps.get_model("events", "WebhookEndpoint").objects
    endpoints.filter(disabled_at__isnull=False, failures_in_a_row__gte=25).update(disabled_by_failures=True)


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="delivery",
            name="failing_since",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="delivery",
            name="last_response_body",
            field=models.TextField(null=True),
        ),
        migrations.AddField(
            model_name="delivery",
            name="set_aside_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="backoff_from",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="backoff_until",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="deleted_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="disabled_by_failures",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="failing_since",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="rate_limited_until",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="recover_asked_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="recover_from",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="responded_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="webhookendpoint",
            name="spare",
            field=models.PositiveSmallIntegerField(
                choices=[(0, "None"), (1, "New"), (2, "Any")], db_default=0, default=0, editable=False
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(fields=["endpoint", "status", "created_at", "id"], name="delivery_by_status"),
        ),
        migrations.RunPython(carry_over, migrations.RunPython.noop),
    ]
