import uuid

import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0002_protect_events"),
    ]

    operations = [
        migrations.CreateModel(
            name="Destination",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                (
                    "kind",
                    models.TextField(
                        choices=[
                            ("splunk", "Splunk"),
                            ("sentinel", "Microsoft Sentinel"),
                            ("elasticsearch", "Elasticsearch"),
                            ("webhook", "Webhook"),
                        ]
                    ),
                ),
                ("name", models.TextField()),
                ("host", models.TextField()),
                ("encrypted_config", models.BinaryField()),
                (
                    "state",
                    models.TextField(
                        choices=[("enabled", "Enabled"), ("paused", "Paused"), ("disabled", "Disabled")],
                        default="enabled",
                    ),
                ),
                ("erase_at", models.DateTimeField(help_text="Set when the team is deleted.", null=True)),
                ("epoch", models.BigIntegerField(default=0)),
                ("seq", models.BigIntegerField(default=0, help_text="The last event that was accepted.")),
                (
                    "offered_seq",
                    models.BigIntegerField(default=0, help_text="Where the batch in flight ends."),
                ),
                ("checkpoint_seq", models.BigIntegerField(default=0)),
                ("delivered_count", models.BigIntegerField(default=0)),
                ("delivered_at", models.DateTimeField(null=True)),
                ("error_count", models.BigIntegerField(default=0)),
                ("errors_in_a_row", models.IntegerField(default=0)),
                ("last_error", models.TextField(default="")),
                ("last_error_at", models.DateTimeField(null=True)),
                ("failing_since", models.DateTimeField(null=True)),
                (
                    "needs_attention",
                    models.BooleanField(default=False, help_text="Retrying alone is unlikely to help."),
                ),
                ("retry_at", models.DateTimeField(null=True)),
                ("alerted_at", models.DateTimeField(null=True)),
                (
                    "log",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="audit.log",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("log"), django.db.models.functions.text.Lower("name"), name="siem_name_once"
                    )
                ],
            },
        ),
    ]
